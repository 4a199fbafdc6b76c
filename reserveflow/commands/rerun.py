from typing import Annotated

import typer

from reserveflow import api
from reserveflow.options import HERE, ProjectOption


def rerun(
    run_id: Annotated[
        str | None, typer.Argument(help="The run. By default, the last unfinished one.")
    ] = None,
    from_step: Annotated[
        str | None,
        typer.Option("--from", metavar="STEP", help="Do this step and all after it anew."),
    ] = None,
    project: ProjectOption = HERE,
) -> None:
    """Finish a failed or killed run with its own inputs, and restore damaged results."""
    from reserveflow.console.summary import show_outcome
    from reserveflow.console.terminal import progress, say

    with progress("Rerun"):
        outcome = api.rerun(run_id, project=project, from_step=from_step)
    if outcome:
        show_outcome(project, outcome)
    else:
        say("Nothing to rerun: every run has finished, or a later one has published its date.")
