from pathlib import Path
from typing import Annotated

import typer

from reserveflow import api

_DATA = Path(__file__).parent.parent / "data" / "halliwell_wc_2007.csv"
_YEAR_ENDS = ("2005-12-31", "2006-12-31", "2007-12-31")
_QUERY = (
    "SELECT valuation_date, driver, sum(amount) AS amount FROM movements GROUP BY ALL ORDER BY ALL"
)


def demo(
    project: Annotated[
        Path, typer.Option("--project", metavar="DIR", help="The folder to make the demo in.")
    ] = Path(),
) -> None:
    """Review US industry workers' compensation at three year-ends."""
    from reserveflow.summary import show_outcome
    from reserveflow.terminal import command, progress, say

    say("US industry workers' compensation, in $ thousands (Halliwell, 2009).", "bold")
    for day in _YEAR_ENDS:
        with progress(f"Review of {day}"):
            outcome = api.run(_DATA, project=project, as_of=day)
        show_outcome(project, outcome)
        say()
    say(f"Try: {command('sql', _QUERY, project=project)}")
