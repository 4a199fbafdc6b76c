"""Warnings of what a return holds that it should not, or lacks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.assumptions.sections.values.discounting import Discounting
from reserving.close.booking.rows import origin_months
from reserving.core.findings import findings
from reserving.data.cells import Cells
from reserving.data.triangles import earned_share
from reserving.returns.booked import Booked
from reserving.returns.reasons import NO_PAID
from reserving.valuation.yield_curves import is_discounted


def caveats(booked: Booked, cells: Cells) -> Iterator[pd.DataFrame]:
    yield from _not_yet_incurred(booked)
    yield from _discounting(booked)
    unknown = booked.classes["segment"][np.isnan(booked.unpaid("net"))]
    text = f"{NO_PAID} So is the class's amount in each return, and every total that has it."
    yield findings("returns_incomplete", "warning", text, unknown)
    if (prior_rows := cells.extras.get("prior_rows")) is not None:
        held = prior_rows[prior_rows["carried_reserve"].fillna(0.0) != 0]
        text = (
            "The reserve on the data's Prior row is not in the ledger, and so is in no return. To "
            "book it, add it in [[adjustments]] with an origin before the triangle's first."
        )
        amounts = held["carried_reserve"]
        yield findings("prior_row_not_booked", "warning", text, held["segment"], None, amounts)


def _not_yet_incurred(booked: Booked) -> Iterator[pd.DataFrame]:
    for batch in booked.selections:
        passed = earned_share(batch.grid.valuation_ages, batch.grid.origin_months)
        text = (
            "The ultimate of {} covers claims that have yet to happen, and the returns are for "
            'incurred claims. Set quarter_end.ultimate = "earned".'
        )
        ahead = batch.latest.earned > passed + 1e-9
        yield batch.flag_origins(ahead, "returns_not_incurred", "warning", text)
    segments = booked.book.segments
    text = (
        "Its origins are not accident periods. The returns show them as accident years, and hold "
        "whatever its ultimates cover."
    )
    others = segments.index[segments["basis"].isin(["policy", "report"])]
    yield findings("returns_not_incurred", "warning", text, others)


def _discounting(booked: Booked) -> Iterator[pd.DataFrame]:
    assumptions, segments = booked.assumptions, booked.classes["segment"].tolist()
    for name in ("solvency_ii", "ifrs17"):
        if name not in booked.settings.make:
            continue
        own: Discounting | None = getattr(assumptions.shared, name)
        origins = np.unique(origin_months(booked.rows))
        if not (own and own.is_stated) and not is_discounted(assumptions, segments, origins):
            text = f"{name} is not discounted. Give a rate or curves in [cashflows] or in [{name}]."
            yield findings("returns_not_discounted", "warning", text, source=assumptions.name)
