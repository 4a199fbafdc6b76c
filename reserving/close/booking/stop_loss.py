"""What an aggregate stop loss cedes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.treaties import Treaty
from reserving.close.booking.rows import CLASS, group_numbers, loss_order, origin_months
from reserving.core.arrays import Bools, Floats, Ints, Names, divide, finite
from reserving.core.errors import UsageError
from reserving.core.periods import month_start, origin_label, parse_period


@dataclass(frozen=True)
class Subject:
    """What a stop loss needs to know of some projected rows.

    `period` numbers each class's origins, and `order` says which row of one stands for it.
    """

    reserving_class: Names
    currency: Names
    origin: Ints
    origin_length: Ints
    period: Ints
    order: Ints
    premium: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Subject:
        return cls(
            rows["reserving_class"].to_numpy(dtype=object),
            rows["currency"].fillna("").to_numpy(dtype=object),
            origin_months(rows),
            rows["origin_months"].to_numpy(),
            group_numbers(rows, [*CLASS, "origin"]),
            loss_order(rows),
            rows["premium"].to_numpy(dtype=float),
        )


def stop_loss(
    treaty: Treaty, subject: Subject, classes: Ints, losses: Floats, place: str
) -> tuple[Floats, Bools]:
    """The layer of paid, reported and ultimate losses, shared among the rows that it is over.

    `classes` numbers the class that each row was in when the treaty was stated. The ceded part of
    the total paid is shared by paid losses, that of case reserves by case reserves, and that of
    IBNR by IBNR. So no row cedes more of any of them than it has.

    Also gives the rows whose losses cede nothing because the terms are ratios to a premium that is
    nil or negative.
    """
    currencies, currency = np.unique(subject.currency, return_inverse=True)
    in_amounts = treaty.attachment is not None or treaty.limit is not None
    if (in_amounts or treaty.across_classes) and len(currencies) > 1:
        raise UsageError(
            f"{place} covers {' and '.join(currencies)}, and its terms can be in one currency "
            "only. Give each currency's classes their own treaty."
        )
    keys = [currency, classes * (not treaty.across_classes)]
    # Quarterly and monthly origins are added up to the treaty's years.
    start = parse_period(treaty.from_origin)[0] if treaty.from_origin else 0
    years = (subject.origin - start) // 12
    keys.append((years - years.min()) * (not treaty.across_origins))
    joined = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    group = np.unique(joined, return_inverse=True)[1]
    attachment: float | Floats = treaty.attachment or 0.0
    limit: float | Floats = treaty.limit or np.inf
    in_ratios = treaty.attachment_ratio is not None or treaty.limit_ratio is not None
    premiums = _premiums(subject, group, place) if in_ratios else np.ones(group.max() + 1)
    if treaty.attachment_ratio is not None:
        attachment = treaty.attachment_ratio * premiums
    if treaty.limit_ratio is not None:
        limit = treaty.limit_ratio * premiums
    limit = np.where(premiums > 0, limit, 0.0)
    paid = finite(losses[:, 0], 0.0)
    levels = np.column_stack([paid, finite(losses[:, 1], paid), losses[:, 2]])
    totals = np.stack([np.bincount(group, level) for level in levels.T])
    layers = treaty.share * np.clip(totals - attachment, 0.0, limit)
    shares = divide(np.diff(layers, axis=0, prepend=0.0), np.diff(totals, axis=0, prepend=0.0), 0.0)
    ceded = np.cumsum(np.diff(levels, axis=1, prepend=0.0) * shares.T[group], axis=1)
    return ceded + 0 * losses, ((premiums <= 0) & (totals[2] > 0))[group]


def _premiums(subject: Subject, group: Ints, place: str) -> Floats:
    """Each group's premium, counted once for each class and origin."""
    ordered = np.lexsort([subject.order, np.isnan(subject.premium)])
    once = ordered[np.unique(subject.period[ordered], return_index=True)[1]]
    for row in once[np.isnan(subject.premium[once])]:
        origin = origin_label(month_start(int(subject.origin[row])), subject.origin_length[row])
        raise UsageError(
            f"{place} has terms that are ratios to premium, but {subject.reserving_class[row]} has "
            f"no premium for {origin}. Add it to the data, or give attachment and limit as amounts."
        )
    return np.bincount(group[once], subject.premium[once]).astype(float)
