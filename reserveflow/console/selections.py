"""A selections sheet given on the command line."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from reserveflow.console.terminal import say
from reserving.core.periods import parse_valuation_date
from reserving.reports.edits.overrides import as_toml
from reserving.reports.edits.reading import read_edits
from tasks.runtime.inputs import find_assumptions
from tasks.services.assumptions_file import AssumptionsFile
from tasks.services.selections import Selections, keep_selections, read_selections
from warehouse.store.project import Project


def for_run(project: Path, config: Path | None, workbook: Path, keep: bool = False) -> Selections:
    """Read a sheet and say what it gives. With `keep`, write that into the file of assumptions.

    The run then finds the selections in the file, so it is given no overrides.
    """
    folder, edits = Project.at(project), read_edits(workbook)
    if not keep:
        selections = read_selections(folder, edits, find_assumptions(folder, config)[1])
        show_selections(selections)
        return selections
    file = AssumptionsFile.read(config or folder.config)
    if file.content is None:
        # A mistyped --config or --project must not leave a new file behind.
        find_assumptions(Project.existing(project), config)
    selections = read_selections(folder, edits, file.assumptions)
    keep_selections(folder, file, selections)
    show_selections(selections, kept_in=file.path)
    return replace(selections, overrides={})


def fast_close_of(sheet: Selections, as_of: str | None) -> dict[str, bool]:
    """The flags of a workbook's own version, at its date. Its unchanged cells rest on them."""
    if not as_of or parse_valuation_date(as_of).isoformat() != sheet.valuation_date:
        return {}
    flags = {name: True for name, is_set in sheet.fast_close.items() if is_set is True}
    if flags:
        names = " and ".join(f"--{name.replace('_', '-')}" for name in flags)
        say(f"The workbook's version was made with {names}, and so is this one.\n")
    return flags


def show_selections(selections: Selections, kept_in: Path | None = None) -> None:
    if not selections.overrides:
        say("The selections sheet changes no assumption.")
    elif kept_in:
        say(f"The selections sheet gives these assumptions, which are now kept in {kept_in.name}:")
    else:
        say("The selections sheet gives these assumptions, for this command only. To keep them,")
        say("use `reserveflow run` with --selections and --keep, or put them in reserveflow.toml:")
    if selections.overrides:
        say(f"\n{as_toml(selections.overrides)}", "cyan")
    for warning in selections.warnings:
        say(f"warning: {warning}", "yellow")
    say()
