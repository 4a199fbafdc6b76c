from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperGroup

from reserveflow.options import HERE, FormatOption, ProjectOption, Segments
from reserving.core.errors import UsageError


class _NameAnywhere(TyperGroup):
    """Lets options come before the study's name, as in `study --draws 100 li`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for at, (before, word) in enumerate(zip(["", *args], args, strict=False)):
            is_value = before.startswith("--") and "=" not in before and before != "--help"
            if word in self.commands and not is_value:
                return super().parse_args(ctx, [word, *args[:at], *args[at + 1 :]])
        return super().parse_args(ctx, args)


study = typer.Typer(
    cls=_NameAnywhere,
    help="Run one of the papers' studies, on simulated triangles or on your own data.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_Draws = Annotated[int, typer.Option(min=10, max=1_000_000, help="How many triangles.")]
_Seed = Annotated[int, typer.Option(min=0, help="Another seed gives other draws.")]
_Periods = Annotated[
    list[str] | None,
    typer.Option(
        "--period", metavar="YEARS", help="Also fit these years, as 1977-2006. Repeatable."
    ),
]


def _option(metavar: str, text: str, **limits: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False, **limits)


@study.command()
def li(
    segment: Annotated[
        str | None,
        _option("NAME", "A segment's latest fit to take as the truth, not the thesis's."),
    ] = None,
    draws: _Draws = 5000,
    seed: _Seed = 0,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Ultimate and one-year risk, on simulated triangles."""
    from reserveflow.studies.li import li_rows
    from reserveflow.studies.printing import print_study

    print_study(*li_rows(segment, draws, seed, project), form)


@study.command()
def murphy(
    exhibit: Annotated[
        Literal["B-1", "common", "B-2", "B-3", "B-4", "all"],
        typer.Option(
            case_sensitive=False,
            help="B-1: claim counts. common: the same, with the common-parameter linear model. "
            "B-2: losses. B-3: losses with 8% trend. B-4: the same, put on level.",
        ),
    ] = "B-1",
    segment: Annotated[str | None, typer.Option(hidden=True)] = None,
    draws: _Draws = 5000,
    seed: _Seed = 0,
    form: FormatOption = "table",
    project: Annotated[Path, typer.Option(hidden=True)] = HERE,
) -> None:
    """The averages compared, on simulated triangles."""
    import pandas as pd

    from reserveflow.studies.printing import print_study
    from reserving.studies.murphy import EXHIBITS, murphy_study

    if segment is not None:
        raise UsageError("Murphy's study has its own claims. Leave out --segment.")
    names = list(EXHIBITS) if exhibit == "all" else [exhibit]
    tables = [murphy_study(draws, seed, name) for name in names]
    # Counts and losses need different rounding, so for reading each exhibit has its own table.
    for number, rows in enumerate(tables if form == "table" else [pd.concat(tables)]):
        print(end="\n" if number else "")
        print_study(rows, [], form)


@study.command("bodoff-gan")
def bodoff_gan(
    file: Annotated[
        Path | None, typer.Argument(help="Your bonds or quotes. Without it, the paper's lines.")
    ] = None,
    periods: _Periods = None,
    bonds: Annotated[
        bool, typer.Option("--bonds", help="List each bond as it was read, with its fitted spread.")
    ] = False,
    limit: Annotated[str | None, _option("AMOUNT", "Price a cover with this limit.")] = None,
    expected_loss: Annotated[
        str | None, _option("AMOUNT", "Its expected loss: an amount, or a share such as 2%.")
    ] = None,
    cover: Annotated[str | None, _option("NAME", "Or price one of the project's covers.")] = None,
    peril: Annotated[str, _option("TEXT", "The cover's peril, such as wind.")] = "",
    zone: Annotated[str, _option("TEXT", "The cover's zone, such as USA.")] = "",
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Catastrophe bond prices, and a cover's benchmark premium."""
    from reserveflow.studies.bodoff_gan import bond_study, layer_to_price
    from reserveflow.studies.printing import print_study

    layer = layer_to_price(peril, zone, limit, expected_loss, cover, project)
    print_study(*bond_study(file, periods or [], bonds, layer), form)


@study.command()
def krivo(
    file: Annotated[
        Path | None, typer.Argument(help="Your years, with inflation and the combined ratio.")
    ] = None,
    index: Annotated[
        Path | None, _option("FILE", "Prices or inflation. Alone, it studies the warehouse.")
    ] = None,
    expense_ratio: Annotated[
        str | None, _option("SHARE", "Expenses over premium, as 28%, to add to loss ratios.")
    ] = None,
    segments: Segments = None,
    periods: _Periods = None,
    shock: Annotated[
        str | None, _option("POINTS", "Show only what so many points more inflation would do.")
    ] = None,
    reserve: Annotated[
        float | None, _option("AMOUNT", "A reserve to shock. By default, the project's.")
    ] = None,
    duration: Annotated[
        float | None, _option("YEARS", "The time until that reserve is paid.", min=0, max=100)
    ] = None,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """What inflation does to the margin and the reserve."""
    from reserveflow.studies.krivo import regressions, reserve_to_shock, shock_points
    from reserveflow.studies.printing import print_study
    from reserving.studies.krivo.regressions import regression_rows
    from reserving.studies.krivo.shock import shock_rows

    points = shock_points(shock or "1")
    fits, notes = regressions(file, index, expense_ratio, periods or [], segments or [], project)
    if shock is None and form != "table":
        print_study(
            regression_rows(fits), [*notes, "--shock 1 gives the effects of a shock."], form
        )
        return
    held = reserve_to_shock(reserve, duration, segments or [], project, by_class=shock is not None)
    if shock is None:
        print_study(regression_rows(fits), [], form)
        print("\nIf inflation rises by one point and stays there (--shock gives other sizes):\n")
    print_study(shock_rows(fits, held.payments, points, held.premium), notes + held.notes, form)
