"""The text that Save writes: the edits, with the reason beside each of them."""

from __future__ import annotations

import copy
import difflib
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from reserveflow.workbench.differences import removals_in_words
from reserveflow.workbench.own_tables import Document
from reserveflow.workbench.snapshot import Snapshot
from reserving.assumptions.dates import BLOCKS, DATE_KEYS
from reserving.assumptions.editing import ABSENT, changes, value_at
from reserving.assumptions.toml_text import Keys
from tasks.services.assumptions_file import AssumptionsFile


def saved_text(file: AssumptionsFile, saved: Snapshot, edited: Snapshot, reason: str) -> str:
    """The file's text with the edits. A value that has gone leaves its reason as a comment."""
    reason = " ".join(reason.split())
    text = file.text_stating(with_reason(saved.stated, edited.stated, reason))
    gone = removals_in_words(saved.in_force, edited.in_force)
    if not gone:
        return text
    notes = (f"# {date.today()}: {line}. {reason}" for line in gone)
    comments = ["".join(c if c.isprintable() else " " for c in note) for note in notes]
    newline = "\r\n" if "\r\n" in file.text else "\n"
    return newline.join([text.rstrip("\r\n"), "", *comments, ""]).lstrip("\r\n")


def changed_lines(before: str, after: str) -> list[str]:
    """The lines that differ, marked with + and -, among those around them."""
    lines = list(difflib.unified_diff(before.splitlines(), after.splitlines(), lineterm="", n=2))
    return [" …" if line.startswith("@@") else line for line in lines[3:]]


def with_reason(old: Mapping[str, Any], new: Mapping[str, Any], reason: str) -> Document:
    """The new assumptions, with the reason in each table that has gained or changed a value.

    It replaces the table's old reason, unless that still explains a value which has not changed.
    """
    done = copy.deepcopy(dict(new))
    earlier = old.get(BLOCKS, [])
    stated_rules = list(_exclusion_rules(old))
    pairs = [(old, done)]
    for block in done.get(BLOCKS, []):
        if block not in earlier:
            alike = (b for b in earlier if all(b.get(k) == block.get(k) for k in DATE_KEYS))
            pairs.append((next((b for b in alike if b not in new[BLOCKS]), {}), block))
    for before, after in pairs:
        changed: dict[Keys, set[Keys]] = {}
        for keys, _, now in changes(before, after):
            if now is ABSENT or keys[0] == BLOCKS or keys[-1] == "reason":
                continue
            if keys[-1] == "exclude" and now:
                for rule in now:
                    if rule not in stated_rules:
                        rule.setdefault("reason", reason)
            elif len(keys) > 1:
                table = keys[: keys.index("factors") + 1] if "factors" in keys else keys[:-1]
                changed.setdefault(table, set()).add(keys)
        for keys, own in changed.items():
            if value_at(before, (*keys, "reason")) == value_at(after, (*keys, "reason")):
                _give_reason(value_at(after, keys), keys, own, reason)
    return done


def _give_reason(table: Document, keys: Keys, changed: set[Keys], reason: str) -> None:
    values = {place for place, _, _ in changes({}, table, keys)}
    others = [p for p in values - changed if p[-1] not in ("reason", "from_age", *DATE_KEYS)]
    if "reason" not in table or not others:
        table["reason"] = reason
    elif reason not in table["reason"].split("; "):
        table["reason"] += f"; {reason}"


def _exclusion_rules(node: Any) -> Iterator[Any]:
    if isinstance(node, Mapping):
        for key, value in node.items():
            yield from value if key == "exclude" else _exclusion_rules(value)
    elif isinstance(node, list):
        for item in node:
            yield from _exclusion_rules(item)
