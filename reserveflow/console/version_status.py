"""What a new version or an approval means for the versions around it."""

from __future__ import annotations

from pathlib import Path

from reserveflow.console.terminal import command, say
from warehouse.database.run_log import log_rows
from warehouse.packs.writing import WORKBOOK, Pack
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord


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


def show_edits_not_kept(project: Path, run_id: str) -> None:
    """Say if a version rests on judgement that the next valuation would go without."""
    from reserving.reports.edits.overrides import as_toml
    from tasks.services.selections import edits_not_kept

    folder = Project.at(project)
    if edits := edits_not_kept(folder, RunRecord.load(folder, run_id)):
        say(
            "\nThis version rests on edits that are not kept in reserveflow.toml, so the next "
            "valuation will go without them:",
            "yellow",
        )
        say(f"\n{as_toml(edits)}\n", "cyan")
        keep = command("run", "--selections", "WORKBOOK", "--keep", project=project)
        say(f"To keep them, add those lines to that file. For a workbook's edits: {keep}")


def show_pack(pack: Pack) -> None:
    """Say where a pack has been written."""
    say(f"Report:   {pack.page}")
    say(f"Workbook: {pack.workbook}")
    if pack.workbook.name != WORKBOOK:
        say(f"{WORKBOOK} has been edited or is open, so it was left as it is.")
