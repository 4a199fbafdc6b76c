"""Warnings for data with components, or with gross and net, that is read without the key."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from reserving.data.attributes import LOSS
from reserving.readers.base.context import Context, listing, quote
from reserving.readers.interpretation.components.wording import (
    Part,
    caption_parts,
    part_in,
    parts_in_names,
    parts_named_by,
)
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import LOSSES

ADVICE = "To read each as a triangle of its own, set components = true under [data]."


def note_unread(texts: Iterable[str], context: Context) -> None:
    """Warn of the headings or labels, among some that were left out, that name a component."""
    named = [text for text in texts if part_in(text).is_said]
    if named and not context.settings.components:
        message = f"Left unread: {listing(named)}. {ADVICE}"
        context.note("components_unread", message, severity="warning")


def note_added_together(table: Table) -> None:
    """Warn of a column whose components, or gross and net, all count as losses of the book."""
    context = table.context
    if context.settings.components:
        return
    if context.settings.component or context.settings.reinsurance:
        raise context.refusal(
            "a file's component or reinsurance is read only with components = true under [data]. "
            "Add that, or remove the setting."
        )
    losses = [
        column.heading for name, column in table.amounts.items() if name in (*LOSSES, "value")
    ]
    texts = [*losses, *table.captions] if losses else []
    for text, part in zip(texts, caption_parts(texts), strict=True):
        if (part.component or LOSS) != LOSS or part.reinsurance == "ceded":
            message = f"{quote(text)} was read as ordinary losses of the book. {ADVICE}"
            context.note("components_unread", message, severity="warning")
            break
    measure = [table.keys["measure"]] if "measure" in table.keys else []
    for labels in (*table.segment, *table.others, *measure):
        parts = parts_named_by(labels.texts) or parts_in_names(labels.texts)
        if len(labels.texts) > 1 and (effect := effect_of(parts)):
            message = f"{listing(parts, 6)} under {quote(labels.heading)} {effect}. {ADVICE}"
            context.note("components_unread", message, severity="warning")


def effect_of(parts: Mapping[str, Part]) -> str | None:
    """What goes wrong when labels with these parts are read as ordinary segments, if anything."""
    unread = "were not read as components or reinsurance"
    sides = {part.reinsurance for part in parts.values()} - {None}
    if len(sides) > 1 or "ceded" in sides:
        return f"{unread}, so the totals add them together, and count some losses twice"
    if {part.component for part in parts.values()} - {None, LOSS}:
        return f"{unread}, so they all count as losses, with the sign that they have"
    return None
