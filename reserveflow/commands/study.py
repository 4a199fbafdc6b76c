from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from reserveflow.options import HERE, FormatOption, ProjectOption
from reserving.core.errors import UsageError

if TYPE_CHECKING:
    from reserving.studies.li import Truth


def study(
    name: Annotated[
        Literal["li", "murphy"],
        typer.Argument(help="li: ultimate and one-year risk. murphy: the averages compared."),
    ],
    segment: Annotated[
        str | None,
        typer.Option(help="For li, a segment's latest fit to take as the truth, not the thesis's."),
    ] = None,
    draws: Annotated[int, typer.Option(min=10, max=1_000_000, help="How many triangles.")] = 5000,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other draws.")] = 0,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Run one of the papers' studies, on simulated triangles."""
    from reserveflow.console.rows import print_rows
    from reserving.studies.li import li_study, thesis
    from reserving.studies.murphy import murphy_study

    if name == "li":
        rows = li_study(thesis() if segment is None else _fitted(segment, project), draws, seed)
    elif segment is None:
        rows = murphy_study(draws, seed)
    else:
        raise UsageError("Murphy's study has its own claim counts. Leave out --segment.")
    print_rows(list(rows.columns), list(rows.itertuples(index=False)), form)


def _fitted(segment: str, project: Path) -> "Truth":
    """An increment that has no logarithm, being zero or negative, is simulated as zero."""
    import numpy as np

    from reserveflow.api import sql
    from reserving.studies.li import Truth

    where = "WHERE segment = $1 QUALIFY valuation_date = max(valuation_date) OVER ()"
    origins = sql(f"FROM reserves {where} ORDER BY origin", [segment], project=project)
    fit = sql(f"FROM odp_parameters {where} ORDER BY age_months", [segment], project=project)
    if origins.empty:
        raise UsageError(f"No segment is named {segment!r}. The segments view lists them.")
    fit = fit[fit["valuation_date"] == origins["valuation_date"].iloc[0]]
    mu, dispersion, alpha, beta = (
        fit[fit["parameter"] == name] for name in ("mu", "dispersion", "alpha", "beta")
    )
    if mu["estimate"].isna().all():
        raise UsageError(f"{segment} has no over-dispersed Poisson fit. Its findings say why.")
    by_origin = alpha.set_index("origin")["estimate"].reindex(origins["origin"], fill_value=0.0)
    logs = mu["estimate"].item() + np.add.outer(by_origin.to_numpy(), [0, *beta["estimate"]])
    return Truth(
        means=np.nan_to_num(np.exp(logs)),
        dispersion=dispersion["estimate"].item(),
        ages=np.array([0, *beta["age_months"]]),
        origin_ages=origins["age_months"].to_numpy(),
    )
