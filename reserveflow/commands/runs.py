from collections.abc import Sequence
from typing import Annotated, Any

import typer

from reserveflow.options import HERE, FormatOption, ProjectOption
from warehouse.store.project import Project

_RUN = ("run_id", "valuation_date", "version", "status", "started_at")
_STEP = ("attempt", "step", "status", "started_at", "seconds", "error")
_NOTE_LENGTH = 70


def runs(
    run_id: Annotated[str | None, typer.Argument(help="Show this run's steps.")] = None,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """List the runs, and the steps of the latest. It reads the store, so sees a run under way."""
    from reserveflow.console.rows import print_rows
    from reserveflow.console.terminal import say
    from warehouse.database.run_log import log_rows
    from warehouse.disk.lock import live_run
    from warehouse.store.runs import all_runs, find_run

    def show(columns: Sequence[str], rows: list[dict[str, Any]]) -> None:
        if form == "table":
            rows = [row | _rounded(row) for row in rows]
        print_rows(columns, [[row[name] for name in columns] for row in rows], form)

    folder = Project.at(project)
    if folder.store.exists() or not folder.root.exists():
        folder = Project.existing(project)
    log = log_rows(folder, live_run(folder.store))
    if run_id:
        find_run(all_runs(folder), run_id)
        show(_STEP, [step for step in log["run_steps"] if step["run_id"] == run_id])
    elif form != "table":
        show(list(log["runs"][0]) if log["runs"] else _RUN, log["runs"])
    elif not log["runs"]:
        say(f"There are no runs in {folder.root}.")
    else:
        show((*_RUN, "note"), [run | {"note": _note(run)} for run in log["runs"]])
        if log["run_steps"]:
            last = max(log["run_steps"], key=lambda step: step["started_at"])
            own = (last["run_id"], last["attempt"])
            say(f"\nThe steps of {last['run_id']} (times in UTC)", "bold")
            show(_STEP, [s for s in log["run_steps"] if (s["run_id"], s["attempt"]) == own])


def _rounded(row: dict[str, Any]) -> dict[str, str | None]:
    seconds = row.get("seconds")
    return {
        "started_at": row["started_at"][:19],
        "seconds": None if seconds is None else f"{seconds:.2f}",
    }


def _note(run: dict[str, Any]) -> str:
    error = " ".join((run["error"] or "").split())
    notes = {
        "current": run["is_current"],
        "estimated": run["estimated"],
        f"by {run['approved_by']}": run["approved_by"],
        "prior superseded": run["prior_superseded"],
        "unfinished": run["version"] and error,
        error if len(error) <= _NOTE_LENGTH else f"{error[:_NOTE_LENGTH]}...": error,
    }
    return "; ".join(note for note, applies in notes.items() if applies)
