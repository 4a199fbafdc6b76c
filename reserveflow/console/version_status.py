"""What a new version or an approval means for the versions around it."""

from __future__ import annotations

from pathlib import Path

from reserveflow.console.terminal import command, say
from warehouse.database.run_log import log_rows
from warehouse.store.project import Project


def show_standing(project: Path, day: str, version: int) -> None:
    """Say if the views show another version of this date, or later dates rest on another."""
    current = [run for run in log_rows(Project.at(project))["runs"] if run["is_current"]]
    for run in current:
        if run["valuation_date"] == day and run["version"] != version:
            approve = command("approve", f"{day}/v{version}", "--reason", "WHY", project=project)
            text = f"The views still show version {run['version']}, which is approved."
            say(f"\n{text} To replace it: {approve}", "yellow")
    if stale := sorted(run["valuation_date"] for run in current if run["prior_superseded"]):
        last = max(run["valuation_date"] for run in current)
        text = f"The movements at {', '.join(stale)} rest on a superseded version."
        say(f"\n{text} Review {stale[0]}{'' if stale[0] == last else ' onwards'} again.", "yellow")
