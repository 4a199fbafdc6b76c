"""What today's data says of earlier year-ends, on the rows and the terms of today's ledger."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.close.booking.projected import project_rows
from reserving.close.booking.rows import amounts, columns, origin_months
from reserving.close.booking.treaties import cede
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, Ints
from reserving.core.results import Tables
from reserving.data.attributes import completed
from reserving.returns.booked import GROSS_AND_NET, Booked

_MEASURES = ("paid", "reported", "carried")


def levels_at(booked: Booked, months: Ints) -> dict[str, Floats]:
    """Paid, reported and carried losses at the ends of these months, for gross and for net.

    Each is shaped (row, month, 3), for the ledger's projected rows, at today's exchange rates.
    """
    sources, count = booked.ledger.sources, int((booked.rows["kind"] == "projection").sum())
    values = np.stack([_cells(booked, measure, months) for measure in _MEASURES], axis=-1)
    no_case = sources["holds_no_case"].to_numpy()
    values[no_case, :, 1] = values[no_case, :, 0]

    projected = None
    if any(treaty.kind == "stop_loss" for treaty in booked.assumptions.shared.treaties):
        projected = project_rows(
            completed(booked.book.segments), booked.selections, booked.assumptions
        )
        sources = projected.sources
    levels = {}
    for basis in GROSS_AND_NET:
        weights = sources[f"{basis}_weight"].to_numpy()[:, None, None]
        weighted = np.where(weights == 0, 0.0, weights * values)
        levels[basis] = sum_by(sources["row"].to_numpy(), weighted, count)
    if projected is not None:
        # A stop loss is not a weight, so the treaties are applied again at each date.
        for net in levels["net"].swapaxes(0, 1):
            then = replace(projected, rows=projected.rows.assign(**columns("net", net)))
            net[:] = amounts(cede(then, booked.assumptions, Tables()).rows, "net")
    rates = booked.rows["exchange_rate"].to_numpy()[:count, None, None]
    return {basis: own * rates for basis, own in levels.items()}


def _cells(booked: Booked, measure: str, months: Ints) -> Floats:
    """A measure shaped (source, month).

    It is nil before the origin begins. Past the triangle's last age it stays as it last was.
    """
    sources = booked.ledger.sources
    origins = origin_months(booked.rows)[sources["row"]][:, None]
    ages = months + 1 - origins
    names = sources["segment"].to_numpy(dtype=object)
    found = booked.book.cell(measure, names, origins, np.maximum(ages, 0))
    last, last_age = [], []
    for batch, selection in zip(booked.book.batches, booked.selections, strict=True):
        age = batch.latest.age[measure][selection.present]
        last.append(batch.latest.loss[measure][selection.present])
        last_age.append(np.where(age >= batch.grid.last_age, age, np.inf))
    is_past = ages > np.concatenate(last_age)[:, None]
    return np.where(ages <= 0, 0.0, np.where(is_past, np.concatenate(last)[:, None], found))
