from typing import Annotated, Any

import typer

from reserveflow import api
from reserveflow.options import (
    HERE,
    AsOf,
    Config,
    Files,
    MeasureOption,
    ProjectOption,
    SelectionsOption,
    measure_override,
)
from reserving.core.errors import UsageError


def run(
    files: Files = None,
    as_of: AsOf = None,
    config: Config = None,
    measure: MeasureOption = None,
    selections: SelectionsOption = None,
    project: ProjectOption = HERE,
    keep: Annotated[
        bool, typer.Option("--keep", help="Write the --selections into reserveflow.toml.")
    ] = False,
    roll_forward: Annotated[
        bool,
        typer.Option(
            "--roll-forward", help="Close at --as-of from earlier data, on expected emergence."
        ),
    ] = False,
    hold_ultimates: Annotated[
        bool,
        typer.Option(
            "--hold-ultimates", help="Keep the prior valuation's ultimates on the new data."
        ),
    ] = False,
) -> None:
    """Review the data and publish a version for its valuation date."""
    from reserveflow.console.terminal import progress

    if keep and not selections:
        raise UsageError("--keep keeps a workbook's selections. Name it with --selections FILE.")
    overrides: dict[str, Any] = measure_override(measure)
    flags = {"roll_forward": roll_forward, "hold_ultimates": hold_ultimates}
    if selections:
        from reserveflow.console.selections import fast_close_of, for_run

        sheet = for_run(project, config, selections, keep)
        overrides, as_of = overrides | sheet.overrides, as_of or sheet.valuation_date
        flags |= fast_close_of(sheet, as_of)
    if any(flags.values()):
        overrides = {**overrides, "fast_close": {key: True for key in flags if flags[key]}}
    with progress("Review"):
        outcome = api.run(
            *(files or ()),
            project=project,
            as_of=as_of,
            config=config,
            overrides=overrides,
        )
    # Imported last, so that Prefect's server starts to load as early as it can.
    from reserveflow.console.summary import show_outcome

    show_outcome(project, outcome)
