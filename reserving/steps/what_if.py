"""The effect of other assumptions on a published valuation."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions.layers import merge
from reserving.assumptions.section import suggestion
from reserving.close.comparing.change import LedgerChange
from reserving.close.comparing.published import Published
from reserving.core.arrays import take
from reserving.core.errors import UsageError
from reserving.data.attributes import class_of, completed
from reserving.steps.close.ledger import ledger
from reserving.steps.explain.movement import compare
from reserving.steps.graph import leading_to
from reserving.steps.review import Review
from reserving.valuation.selection import Selection

_SUGGESTED_FROM = 20


def impact(
    published: Sequence[Selection], trial: Review, segments: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """The tables of `movement.compare` for these segments, and the trial's findings."""
    return _compared(published, trial.narrowed(set(segments)), set(segments))


def _compared(
    published: Sequence[Selection], narrow: Review, chosen: set[str]
) -> dict[str, pd.DataFrame]:
    tables = compare(published, narrow["selection"], narrow["triangles"].cell, narrow.assumptions)
    tables = {name: frame[frame["segment"].isin(chosen)] for name, frame in tables.items()}
    findings = narrow.tables(*leading_to("selection", "stated_values")).get("findings")
    if findings is not None:
        tables["findings"] = findings[findings["segment"].isin(chosen) | findings["segment"].isna()]
    return tables


def impact_with_ledger(
    published: Sequence[Selection], stored: Published, trial: Review, segments: Sequence[str]
) -> tuple[dict[str, pd.DataFrame], LedgerChange | None]:
    """`impact`, and the change in the ledger of those segments' classes unless it is plain.

    In the trial's ledger, all other segments keep their published selections.
    """
    chosen, book = set(segments), trial["triangles"]
    narrow = trial.narrowed(chosen)
    tables = _compared(published, narrow, chosen)
    selections = tuple(
        take(batch, rows)
        for batches, wanted in ((narrow["selection"], True), (published, False))
        for batch in batches
        if len(rows := np.flatnonzero([(name in chosen) == wanted for name in batch.segments]))
    )
    drawn = ledger(trial.assumptions, book, selections)
    classes = completed(book.segments)["reserving_class"]
    shown = classes[classes.isin(classes[list(chosen)])]
    if (found := drawn.tables.get("findings")) is not None:
        own = found[found["segment"].isin(shown.index) | found["segment"].isna()]
        tables["findings"] = pd.concat([tables.get("findings"), own], ignore_index=True)
    tried = Published(drawn.value.table, drawn.value.source_table)
    stored = stored.restated(tried, trial.assumptions.shared.currency, book.valuation_date)
    change = LedgerChange.between(stored, tried, tables["movements"])
    return tables, change and change.only(set(shown))


def choose_segments(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """The segments that are named, match a pattern or are of a named class; by default all."""
    chosen: set[str] = set()
    for pattern in patterns or ["*"]:
        found = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        found = found or [name for name in names if class_of(name) == pattern]
        if not found:
            hint = f"Segments are named like {names[0]}."
            if len(names) <= _SUGGESTED_FROM:
                hint = suggestion(pattern, names)
            raise UsageError(f"No segment matches {pattern!r}. {hint}")
        chosen.update(found)
    return sorted(chosen)


def parse_changes(changes: Sequence[str]) -> dict[str, Any]:
    """Assumptions from lines such as `tail.paid=1.05`. A bare word is taken as text."""
    document: dict[str, Any] = {}
    for change in changes:
        key, _, value = change.partition("=")
        for attempt in (change, f"{key}='{value.strip()}'"):
            try:
                parsed = tomllib.loads(attempt)
            except tomllib.TOMLDecodeError:
                continue
            if parsed and value:
                document = merge(document, parsed)
                break
        else:
            raise UsageError(f"Cannot read --set {change!r}. Write it like tail.paid=1.05.")
    return document


def with_whole_lists(changes: Mapping[str, Any], document: Mapping[str, Any]) -> dict[str, Any]:
    """The changes, with a change to one entry of a list turned into the whole list.

    An entry goes by its number from 1, its name or its class, as in `treaties.1.share = 0.3`.
    """
    whole = dict(changes)
    for section, edits in changes.items():
        entries = document.get(section)
        if not (isinstance(entries, list) and isinstance(edits, dict)):
            continue
        whole[section] = entries = list(entries)
        for label, edit in edits.items():
            found = [
                i
                for i, entry in enumerate(entries)
                if label in (str(i + 1), entry.get("name", entry.get("reserving_class")))
            ]
            if len(found) != 1 or not isinstance(edit, dict):
                raise UsageError(
                    f"{section}.{label} is not a key of one entry of [[{section}]]. Give its "
                    f"number, from 1 to {len(entries)}, then its key: {section}.1.KEY=VALUE."
                )
            entries[found[0]] = entries[found[0]] | edit
    return whole
