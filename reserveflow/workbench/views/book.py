"""The whole book: each class's reserve from the ledger, and the change in the total by driver.

Every total is the ledger's net, in the reporting currency, so unlike triangles are never added.
"""

from __future__ import annotations

from typing import Any

import pandas as pd

from reserveflow.workbench.baseline import class_reserves
from reserveflow.workbench.engine import reserve_of
from reserveflow.workbench.snapshot import Snapshot
from reserving.assumptions.editing import changes
from reserving.assumptions.layers import in_force
from reserving.assumptions.resolution import matches
from reserving.close.comparing.movement import Published, compare_ledgers
from reserving.core.arrays import ignore_float_warnings
from reserving.core.periods import month_number
from reserving.reports.content.booked import is_more_than_losses
from reserving.reports.content.wording import BESIDE_DEVELOPMENT, in_driver_order
from reserving.steps.explain.movement import compare
from tasks.services.selections import as_stored

_NO_TOTAL = (
    "The classes are in different currencies and have no rates, so they are not added. Give the "
    "rates under [currency]."
)


@ignore_float_warnings()
def book_view(now: Snapshot) -> dict[str, Any]:
    review = now.engine.book(now.document)
    with now.engine.turns.when_free():
        ledger = review["ledger"].table
    reserves, published = class_reserves(ledger), now.baseline.class_reserves
    segments: dict[str, list[tuple[str, float]]] = {}
    for selection in review["selection"]:
        for segment, reserve in zip(selection.segments, reserve_of(selection), strict=True):
            segments.setdefault(now.engine.class_of[segment], []).append((segment, reserve))
    edited, before = _edited_classes(now), published.to_dict()
    booked = ledger.loc[ledger["kind"] == "margin", "reserving_class"]
    currency = next(iter(ledger["reporting_currency"].dropna()), None)
    return {
        "stamp": now.stamp,
        "has_close": is_more_than_losses(ledger),
        "basis": f"booked net{f' in {currency}' if currency else ''}",
        "note": _NO_TOTAL,
        "total": {"reserve": reserves.sum(skipna=False), "published": published.sum(skipna=False)},
        "has_margin": booked.unique().tolist(),
        "classes": [
            {
                "name": name,
                "reserve": reserve,
                "published": before.get(name, 0.0),
                "is_edited": name in edited,
                "segment_reserves": segments.get(name, []),
            }
            for name, reserve in reserves.items()
        ],
    }


@ignore_float_warnings()
def drivers_view(now: Snapshot) -> dict[str, Any]:
    """The change in the ledger's net ultimates, since the version and since the prior valuation."""
    review, turns = now.engine.book(now.document), now.engine.turns
    with turns.when_free():
        ledger, cell = review["ledger"], review["triangles"].cell
    with turns.when_free():
        moved = compare(now.baseline.selections, review["selection"], cell, review.assumptions)
        after = Published(ledger.table, ledger.source_table)
        since_published = compare_ledgers(now.baseline.ledger, after, moved["movements"])
    with turns.when_free():
        since_prior = review.result("ledger_movement").tables
    return {
        "stamp": now.stamp,
        "since_published": now.baseline.as_edits(
            _by_driver(since_published.get("ledger_movements"))
        ),
        "since_prior": [
            one
            for one in _by_driver(since_prior.get("ledger_movements"))
            if one["driver"] not in BESIDE_DEVELOPMENT
        ],
    }


def _by_driver(rows: pd.DataFrame | None) -> list[dict[str, Any]]:
    amounts = {} if rows is None else rows.groupby("driver")["net"].sum().to_dict()
    return [{"driver": driver, "amount": amounts[driver]} for driver in in_driver_order(amounts)]


def _edited_classes(now: Snapshot) -> set[str]:
    """The classes that any assumption which differs from the version's applies to."""
    published = in_force(now.baseline.record.assumptions, month_number(now.baseline.day))
    differing = [keys for keys, _, _ in changes(published, as_stored(now.in_force))]
    if any(keys[0] not in ("segments", "report", "compute") for keys in differing):
        return set(now.engine.class_of.values())
    found = set()
    for pattern in {keys[1] for keys in differing if keys[0] == "segments"}:
        name = now.engine.names.segment_of(pattern)
        names = (
            [name]
            if name
            else [s for s in now.engine.class_of if matches(s, pattern, now.engine.names.by_class)]
        )
        found |= {now.engine.class_of[s] for s in names if s in now.engine.class_of}
    return found
