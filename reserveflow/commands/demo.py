from pathlib import Path
from typing import Annotated

import typer

from reserveflow import api
from reserveflow.options import HERE, ProjectOption
from reserving.core.errors import UsageError
from warehouse.store.project import Project

_INDUSTRY = Path(__file__).parent.parent / "data" / "halliwell_wc_2007.csv"
_SIMULATED = "simulated_book.csv"
_QUARTERLY_CONFIG = b'[report]\ntitle = "A simulated book of three lines"\nunits = "dollars"\n'
_CLOSE = "simulated-close"
_CLOSE_CONFIG = _INDUSTRY.with_name("simulated_close.toml")
_LEDGER_QUERY = (
    "SELECT valuation_date, sum(net_unpaid) AS booked FROM ledger GROUP BY ALL ORDER BY ALL"
)
_QUERY = "SELECT valuation_date, sum(unpaid) AS unpaid FROM reserves GROUP BY ALL ORDER BY ALL"


def demo(
    close: Annotated[
        bool, typer.Option("--close", help="Make only the simulated close, in simulated-close/.")
    ] = False,
    project: ProjectOption = HERE,
) -> None:
    """Review real industry data, a simulated quarterly book and a simulated two-currency close."""
    from reserveflow.console.terminal import command, say
    from reserving.studies.simulated_books import DEMO_LINES, simulate

    if close:
        _review_close(_prepare_close(project))
        say(f"Try: {command('sql', _LEDGER_QUERY, project=project / _CLOSE)}")
        return
    quarterly = project / "simulated-quarterly"
    book = simulate(DEMO_LINES, first_year=2018, months=93, origin_months=12, step=3)
    _prepare(project, _INDUSTRY.name, _INDUSTRY.read_bytes())
    _prepare(quarterly, _SIMULATED, book.to_csv(index=False, lineterminator="\n").encode())
    closing = _prepare_close(project)
    _configure(project, _INDUSTRY.with_suffix(".toml").read_bytes())
    _configure(quarterly, _QUARTERLY_CONFIG)
    say("A simulated book of three lines, in dollars.", "bold")
    _review(quarterly, "2025Q2", "2025Q3")
    _review_close(closing)
    say("US industry workers' compensation, in $ thousands (Halliwell, 2009).", "bold")
    say("Its reserveflow.toml states the tail, and why: the default one is light for this line.")
    _review(project, "2005Q4", "2006Q4", "2007Q4")
    say(f"Try: {command('sql', _QUERY, project=project)}")


def _prepare_close(project: Path) -> Path:
    """Write the simulated close's data and assumptions, and give its folder."""
    from reserving.studies.simulated_close import simulate_close

    folder, text = project / _CLOSE, simulate_close().to_csv(index=False, lineterminator="\n")
    _prepare(folder, "simulated_close.csv", text.encode())
    _configure(folder, _CLOSE_CONFIG.read_bytes())
    return folder


def _review_close(folder: Path) -> None:
    from reserveflow.console.terminal import say

    say("A simulated close of three lines in dollars and euros, gross and net.", "bold")
    _review(folder, "2025Q3", "2025Q4")


def _prepare(folder: Path, name: str, content: bytes) -> None:
    """Put the demo's file in the inbox, unless that would mix it with a real book."""
    from reserving.readers import data_files
    from warehouse.store.runs import all_runs

    project = Project.at(folder)
    used = {file.name for run in all_runs(project) for file in run.files if file.role == "data"}
    if (used | {path.name for path in data_files(project.inbox)}) - {name}:
        raise UsageError(
            f"{project.root} is a project with data of its own. Give the demo a new folder with "
            "--project."
        )
    if not (project.inbox / name).exists():
        project.inbox.mkdir(parents=True, exist_ok=True)
        (project.inbox / name).write_bytes(content)


def _configure(folder: Path, content: bytes) -> None:
    """Write the demo's assumptions, unless the user already has some there."""
    if not (config := Project.at(folder).config).exists():
        config.write_bytes(content)


def _review(project: Path, *dates: str) -> None:
    from reserveflow.console.summary import show_outcome
    from reserveflow.console.terminal import progress, say

    for day in dates:
        with progress(f"Review of {day}"):
            outcome = api.run(project=project, as_of=day)
        show_outcome(project, outcome)
        say()
