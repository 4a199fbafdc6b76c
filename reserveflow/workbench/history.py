"""Making a draft's steps on top of the file, even if the file has changed beneath them."""

from __future__ import annotations

import copy
from collections.abc import Sequence

from reserveflow.workbench.draft import Step
from reserveflow.workbench.own_tables import Document
from reserveflow.workbench.snapshot import Snapshot
from reserving.assumptions.editing import ABSENT, changes, value_at
from reserving.assumptions.sections.selecting.selection import OVERRIDE_KEYS
from reserving.assumptions.toml_text import Keys
from reserving.core.errors import UsageError
from tasks.services.selections import as_stored


def after(step: Step, before: Snapshot) -> Snapshot:
    """The snapshot that a step leads to."""
    if step.edits:
        return before.edited(step.edits)
    return before.stating(with_values(before.stated, step.values))


def with_values(document: Document, values: Sequence[tuple[Keys, object]]) -> Document:
    """A copy with these values at their keys. None removes one, and any table that it empties."""
    changed = copy.deepcopy(document)
    for keys, value in values:
        table = changed
        for key in keys[:-1]:
            table = table.setdefault(key, {})
        table[keys[-1]] = value
        for depth in range(len(keys), 0, -1):
            outer = value_at(changed, keys[: depth - 1])
            if outer[keys[depth - 1]] in (None, {}):
                del outer[keys[depth - 1]]
    return changed


def rebuilt(
    steps: Sequence[Step], then: Snapshot, now: Snapshot
) -> tuple[list[Step], list[Snapshot], list[Step]]:
    """Make the steps again on `now`, where they were first made on `then`.

    It gives the steps that could be made, the snapshots from `now` on, and the steps that clash:
    those that would overwrite a value which differs between the two, or that no longer apply.
    """
    theirs = _changed(then, now.stating(as_stored(now.stated)))
    kept, snapshots, clashing = [], [now], []
    for step in steps:
        try:
            made = after(step, snapshots[-1])
        except UsageError:
            clashing.append(step)
            continue
        if theirs and theirs & _changed(snapshots[-1], made):
            clashing.append(step)
        elif made.stated != snapshots[-1].stated:
            kept.append(step)
            snapshots.append(made)
    return kept, snapshots, clashing


def _changed(old: Snapshot, new: Snapshot) -> set[Keys]:
    """What differs between two snapshots. Keys that would replace each other count as one."""
    found = set()
    for keys, was, now in changes(old.in_force, new.in_force):
        if keys[0] == "segments" and len(keys) > 2:
            keys = ("segments", new.engine.names.segment_of(keys[1]) or keys[1], *keys[2:])
        if keys[-1] in OVERRIDE_KEYS:
            keys = (*keys[:-1], "override")
        # Adding a link ratio to a list of exclusions overwrites nothing.
        is_added_to = keys[-1] == "exclude" and now is not ABSENT
        if is_added_to and (was is ABSENT or all(rule in now for rule in was)):
            continue
        if keys[-1] not in ("reason", "from_age"):
            found.add(keys)
    return found
