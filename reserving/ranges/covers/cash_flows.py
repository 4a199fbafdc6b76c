"""What passes between the two parties to a cover in each outcome, and what it is worth.

Freihaut and Vendetti (2009), Sections 3.1 and 3.2. Terms work on nominal amounts, which are then
discounted to inception at one rate. Arrays are (year, draw) until they are added over the years.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.assumptions.sections.risk.covers import Cover
from reserving.core.arrays import Floats, divide
from reserving.ranges.covers.outcomes import Subject


@dataclass(frozen=True)
class PresentValues:
    """Each draw's `premium` (with swings, reinstatements and fees), `losses` and `commission` at
    inception, and its `ceded` losses undiscounted, before any commutation."""

    premium: Floats
    losses: Floats
    commission: Floats
    ceded: Floats


def present_values(cover: Cover, subject: Subject, rate: float) -> PresentValues:
    """Every outcome's cash flows, discounted at one annual rate."""
    deposit, starts = _deposit(cover, subject), 12 * np.arange(cover.years)[:, None]
    ceded, premium = _ceded_and_premium(cover, subject)
    losses, kept_going = _losses(cover, subject, ceded, rate)

    at_deposit = _discount(rate, starts + np.array(cover.premium_months)).mean(axis=1)[:, None]
    at_adjustment = _discount(rate, starts + cover.adjustment_months)
    income = deposit * at_deposit + (premium - deposit) * at_adjustment
    provisional, final = cover.ceding_commission * deposit, _commission(cover, ceded, premium)
    commission = provisional * at_deposit + (final - provisional) * at_adjustment

    further = sum(fee.amount * _discount(rate, fee.months) for fee in cover.fees)
    if cover.commutation and cover.commutation.fee:
        further += kept_going * cover.commutation.fee * _discount(rate, cover.commutation.months)
    if cover.reinstatements:
        further += _reinstatement_premiums(cover, subject, ceded, rate)
    return PresentValues(income.sum(0) + further, losses, commission.sum(0), ceded.sum(0))


def net_duration(cover: Cover, subject: Subject) -> float:
    """The mean months to the payment of losses less those to the premium's: Section 3.2.3."""
    ceded = _ceded_and_premium(cover, subject)[0]
    waited = sum((paid * months).sum() for months, paid in _payments(cover, subject, ceded))
    losses = waited / ceded.sum() if ceded.any() else subject.months @ subject.shares
    premium = np.mean(cover.premium_months) + 6 * (cover.years - 1)
    return float(max(losses - premium, 0))


def aggregate_limit(cover: Cover, subject: Subject) -> float:
    """The most that the reinsurer can pay in losses. It is infinite if nothing limits them."""
    most = cover.share * cover.yearly_layer[1]
    if cover.loss_ratio_cap is not None:
        premium = (
            cover.swing.limits(subject.premium)[1] if cover.swing else _deposit(cover, subject)
        )
        most = min(most, cover.loss_ratio_cap * premium)
    return cover.years * most


def _discount(rate: float, months: ArrayLike) -> Floats:
    return np.power(1 + rate, -np.asarray(months) / 12)


def _deposit(cover: Cover, subject: Subject) -> float:
    return cover.premium or (cover.premium_rate or cover.share) * subject.premium


def _in_layer(cover: Cover, losses: Floats) -> Floats:
    attachment, limit = cover.yearly_layer
    return cover.share * np.clip(np.atleast_2d(losses) - attachment, 0, limit)


def _ceded_and_premium(cover: Cover, subject: Subject) -> tuple[Floats, Floats]:
    """Each year's ceded losses and final premium, undiscounted."""
    ceded = _in_layer(cover, subject.outcomes)
    premium = np.full(ceded.shape, _deposit(cover, subject))
    if swing := cover.swing:
        least, most = swing.limits(subject.premium)
        counted = _with_carried(cover, ceded, swing.loss_ratio * least, swing.loss_ratio * most)
        premium = np.clip(counted / swing.loss_ratio, least, most)
    if cover.loss_ratio_cap is not None:
        ceded = np.minimum(ceded, cover.loss_ratio_cap * premium)
    return ceded, premium


def _commission(cover: Cover, ceded: Floats, premium: Floats) -> Floats:
    """Each year's final commission, undiscounted."""
    rate = np.full(ceded.shape, cover.ceding_commission)
    if cover.sliding_commission:
        ratios, rates = np.transpose(cover.sliding_commission)
        counted = _with_carried(cover, ceded, ratios[0] * premium, ratios[-1] * premium)
        rate = np.interp(counted / premium, ratios, rates)
    if profit := cover.profit_commission:
        lowest = max(profit.loss_ratio - profit.maximum, 0)
        counted = _with_carried(cover, ceded, lowest * premium, profit.loss_ratio * premium)
        rate = rate + np.clip(profit.loss_ratio - counted / premium, 0, profit.maximum)
    return rate * premium


def _with_carried(cover: Cover, ceded: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """The losses that an adjustable term counts in each year: Section 3.2.1.

    The term responds to losses from `low` to `high`. What lies beyond goes into the next year's.
    """
    if not (terms := cover.carry_forward):
        return ceded
    counted, carried = [], np.full(ceded.shape[1], terms.opening)
    for own, least, most in zip(*np.broadcast_arrays(ceded, low, high), strict=True):
        counted.append(own + carried)
        deficit, credit = np.maximum(counted[-1] - most, 0), np.minimum(counted[-1] - least, 0)
        carried = terms.deficits * deficit + terms.credits * credit
    return np.stack(counted)


def _payments(cover: Cover, subject: Subject, ceded: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Each time of payment in months from inception, and the ceded losses that are paid then.

    A layer pays once the subject losses paid have passed its attachment.
    """
    starts, before = 12 * np.arange(cover.years)[:, None], np.zeros(ceded.shape)
    for month, share, paid in zip(
        subject.months, subject.shares, np.cumsum(subject.shares), strict=True
    ):
        if share:
            so_far = np.minimum(_in_layer(cover, subject.outcomes * paid), ceded)
            yield starts + month * subject.slowness, so_far - before
            before = so_far


def _losses(cover: Cover, subject: Subject, ceded: Floats, rate: float) -> tuple[Floats, Floats]:
    """Each draw's losses at present value, and 1 where it is not commuted: Section 3.3.7.

    The price of a commutation is worked out on the losses as they turn out.
    """
    terms = cover.commutation
    whole, late, priced = np.zeros((3, ceded.shape[1]))
    for months, paid in _payments(cover, subject, ceded):
        worth = paid * _discount(rate, months)
        whole += worth.sum(axis=0)
        if terms:
            own_rate = rate if terms.discount_rate is None else terms.discount_rate
            after = months > terms.months
            late += (after * worth).sum(axis=0)
            priced += (after * paid * _discount(own_rate, months - terms.months)).sum(axis=0)
    if not terms:
        return whole, np.ones(len(whole))
    at_commutation = _discount(rate, terms.months)
    price = at_commutation * (terms.share * priced if terms.price is None else terms.price)
    cost_of_commuting = price + at_commutation * (terms.fee or 0) - late
    commuted = {
        None: np.full(len(whole), terms.fee is None),
        "cedant": cost_of_commuting > 0,
        "reinsurer": cost_of_commuting < 0,
    }[terms.decided_by]
    return np.where(commuted, whole - late + price, whole), 1.0 - commuted


def _reinstatement_premiums(cover: Cover, subject: Subject, ceded: Floats, rate: float) -> Floats:
    """Their present value. They are in proportion to the limit used, and paid as the losses are."""
    prices = np.cumsum([0, *(cover.reinstatements or ())]) * _deposit(cover, subject)
    used, value, before = np.zeros(ceded.shape), np.zeros(ceded.shape), np.zeros(ceded.shape)
    for months, paid in _payments(cover, subject, ceded):
        used = used + divide(paid, cover.share * (cover.limit or np.inf))
        due = np.interp(used, np.arange(len(prices)), prices)
        value, before = value + (due - before) * _discount(rate, months), due
    return value.sum(axis=0)
