"""The losses that a cover takes on, from the review's own ranges and payment patterns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions.sections.risk.covers import Cover
from reserving.core.arrays import Bools, Floats, divide, sum_where
from reserving.ranges.covers.outcomes import Expectation, Subject, Untestable
from reserving.ranges.history import cohort
from reserving.ranges.portfolio import Copula, Portfolio
from reserving.valuation.payments import payment_shares
from reserving.valuation.selection import Selection

_PERIOD = 3
_RUN_OFF_MONTHS = 360
_RECENT_YEARS = 5
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Covered:
    """What a cover is on. `segments` marks rows of the `portfolio`.

    For each selection, `weights` say what one unit of each (segment, origin) adds to the subject
    losses, and `priced` marks those whose class has premium for the origin. `adjustments` is the
    ledger's IBNR on these losses that is in no triangle.
    """

    portfolio: Portfolio
    segments: Bools
    selections: Sequence[Selection]
    weights: Sequence[Floats]
    priced: Sequence[Bools]
    adjustments: float


def unpaid_losses(cover: Cover, subject: Covered, copula: Copula, delay: float) -> Subject:
    """The reserves, paid out as `cashflows` has them, less any cessions and salvage.

    A cover that starts `delay` months after the valuation takes the part that is still unpaid then.
    """
    portfolio, covered = subject.portfolio, subject.segments
    if not portfolio.answered[covered].any():
        raise Untestable("none of its segments has an ultimate range. Set another ranges.model")
    outcomes = copula.sums([portfolio], np.where(covered, 0, -1)[:, None], 1)[0, 0]
    outcomes = outcomes + subject.adjustments
    payments = []
    for selection, weight in zip(subject.selections, subject.weights, strict=True):
        is_running_off = selection.unpaid * selection.ultimate > 0
        weights = np.where(is_running_off, selection.unpaid * weight, 0.0)
        if weights.any():
            payments.append(np.einsum("so,sop->p", weights, payment_shares(selection, _PERIOD)[1]))
    if cover.payment_pattern and not delay:
        return Subject(outcomes, *_stated_timing(cover))
    middles, shares = _timing(payments)
    after = np.clip(middles + _PERIOD / 2 - delay, 0, _PERIOD)
    shares = shares * after / _PERIOD
    if not shares.any():
        raise Untestable("its segments are fully paid before its inception")
    own = (middles + (_PERIOD - after) / 2 - delay, shares / shares.sum())
    return Subject(
        outcomes * shares.sum(), *(_stated_timing(cover) if cover.payment_pattern else own)
    )


def next_year(cover: Cover, subject: Covered) -> Expectation:
    """Twelve months' new accidents, as the cover states them or else as the review has them.

    By default the loss ratio's mean is that of the recent selected ultimates. Its variance is that
    of all years' ratios, widened for the error in the mean and in the ultimates themselves.
    """
    portfolio, covered = subject.portfolio, subject.segments
    by_batch = map(_by_year, subject.selections, subject.weights, subject.priced)
    years = pd.concat(by_batch).groupby("year").sum()
    years = years[years["premium"] > 0]
    used = from_the_review(cover)
    subject_premium = cover.subject_premium or np.nan
    if "subject_premium" in used:
        subject_premium = _needed(years, 1, "subject_premium")["annual"].iloc[0]
    mean, cv = cover.loss_ratio or np.nan, cover.loss_ratio_cv or 0.0
    if "loss_ratio" in used:
        recent = _needed(years, 1, "loss_ratio").head(_RECENT_YEARS)
        mean = recent["ultimate"].sum() / recent["premium"].sum()
    if "loss_ratio_cv" in used:
        total = _needed(years, _FEWEST_YEARS, "loss_ratio_cv").sum()
        ratio, weights = total["ultimate"] / total["premium"], years["premium"] / total["premium"]
        squares = (weights * (years["ultimate"] / years["premium"] - ratio) ** 2).sum()
        overlap = (weights**2).sum()
        variance = squares / (1 - overlap) * (1 + overlap)
        reserving = (np.sign(portfolio.scale) * portfolio.std_error)[covered].sum() / total[
            "premium"
        ]
        cv = float(divide(np.sqrt(variance + reserving**2), ratio))
    if not ((mean * subject_premium > 0 or cover.occurrences) and cv >= 0):
        raise Untestable("its segments have no recent losses. Give loss_ratio and loss_ratio_cv")
    payments = map(_first_year_payments, subject.selections, subject.weights)
    timing = _timing(payments) if "payment_pattern" in used else _stated_timing(cover)
    return Expectation(float(subject_premium), mean * subject_premium, cv, *timing)


def from_the_review(cover: Cover) -> list[str]:
    """The keys that a cover of new accidents needs and does not state."""
    on_premium = cover.premium_rate or (cover.swing and cover.swing.minimum_rate)
    needs = {
        "subject_premium": on_premium or not cover.occurrences,
        "loss_ratio": not cover.occurrences,
        "loss_ratio_cv": cover.severity is None,
        "payment_pattern": True,
    }
    return [key for key, needed in needs.items() if needed and getattr(cover, key) in (None, ())]


def _needed(years: pd.DataFrame, count: int, key: str) -> pd.DataFrame:
    if len(years) < count:
        raise Untestable(f"its segments have too few years of premium. Give its {key}")
    return years


def _by_year(selection: Selection, weights: Floats, priced: Bools) -> pd.DataFrame:
    latest = selection.latest
    return selection.by_origin(
        (weights != 0) & priced,
        year=cohort(selection.grid),
        annual=weights * latest.premium,
        premium=weights * latest.premium * latest.earned,
        ultimate=weights * selection.ultimate,
    ).drop(columns=["segment", "origin"])


def _first_year_payments(selection: Selection, counted: Floats) -> Floats:
    """A year of new origins, with each segment weighted by its recent ultimates."""
    pattern, grid = selection.patterns["paid"], selection.grid
    ends = np.arange(0, pattern.ages[-1] + _RUN_OFF_MONTHS, _PERIOD)
    ages = ends[1:] - np.arange(0, 12, grid.origin_months)[:, None]
    developed = pattern.at(np.maximum(ages, 1).ravel()).reshape(-1, *ages.shape) * (ages > 0)
    developed = np.clip(np.maximum.accumulate(developed.mean(axis=1), axis=1), 0, 1)
    developed[:, -1] = 1.0
    recent = (counted != 0) & (cohort(grid) < _RECENT_YEARS)
    weights = sum_where(counted * selection.ultimate, recent)[:, None]
    known = np.isfinite(developed).all(axis=1, keepdims=True)
    return sum_where(weights * np.diff(developed, prepend=0.0), known, axis=0)


def _timing(payments: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Amounts by period, of any lengths, as the middle of each period and its share.

    A period whose recoveries exceed its payments has no share.
    """
    total = np.maximum(pd.DataFrame(list(payments)).sum().to_numpy(dtype=float), 0)
    if not total.sum() > 0:
        raise Untestable("its segments have no expected payments to time. Give payment_pattern")
    return _PERIOD * (np.arange(len(total)) + 0.5), total / total.sum()


def _stated_timing(cover: Cover) -> tuple[Floats, Floats]:
    shares = np.array(cover.payment_pattern)
    return 12 * (np.arange(len(shares)) + 0.5), shares / shares.sum()
