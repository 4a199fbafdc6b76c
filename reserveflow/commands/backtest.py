from typing import Annotated

import typer

from reserveflow import api
from reserveflow.options import HERE, Config, Files, MeasureOption, ProjectOption, measure_override


def backtest(
    as_of: Annotated[
        str,
        typer.Option("--as-of", metavar="DATE", help="The past date, as 2007-12-31 or 2007Q4."),
    ],
    files: Files = None,
    config: Config = None,
    measure: MeasureOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Score every method, as of a past date, against what was paid later. Publishes nothing."""
    from reserveflow.console.scorecard import show_scorecard
    from reserveflow.console.terminal import progress

    with progress("Backtest"):
        outcome = api.backtest(
            *(files or ()),
            as_of=as_of,
            project=project,
            config=config,
            overrides=measure_override(measure),
        )
    show_scorecard(project, outcome)
