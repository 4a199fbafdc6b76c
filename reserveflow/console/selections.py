"""A selections sheet given on the command line."""

from __future__ import annotations

from pathlib import Path

from reserveflow.console.terminal import say
from reserving.reports.edits.overrides import as_toml
from reserving.reports.edits.reading import read_edits
from tasks.runtime.inputs import find_assumptions
from tasks.services.selections import Selections, read_selections
from warehouse.store.project import Project


def for_run(project: Path, config: Path | None, workbook: Path) -> Selections:
    folder = Project.at(project)
    selections = read_selections(folder, read_edits(workbook), find_assumptions(folder, config)[1])
    show_selections(selections)
    return selections


def show_selections(selections: Selections) -> None:
    if selections.overrides:
        say("The selections sheet gives these assumptions, for this command only. To keep them,")
        say("add them at the end of reserveflow.toml, or to its tables of the same names:")
        say(f"\n{as_toml(selections.overrides)}", "cyan")
    else:
        say("The selections sheet changes no assumption.")
    for warning in selections.warnings:
        say(f"warning: {warning}", "yellow")
    say()
