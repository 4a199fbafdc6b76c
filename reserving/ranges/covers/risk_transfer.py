"""The reinsurer's result under a cover. Freihaut and Vendetti (2009), Sections 3.1 and 3.2.

Only what passes between the two parties counts, so none of the reinsurer's own expenses. Terms
work on nominal amounts, which are then discounted to inception at one rate. Each outcome's loss is
measured against that outcome's own premium: gross of commission, with swings and fees.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.assumptions.sections.covers import Cover
from reserving.core.arrays import Floats

ERD_THRESHOLD = 0.01
_TEN = 0.10


@dataclass(frozen=True)
class Subject:
    """The losses covered: equally likely `outcomes`, and the `shares` paid at `months`."""

    outcomes: Floats
    months: Floats
    shares: Floats
    premium: float = np.nan


def assess(cover: Cover, subject: Subject) -> dict[str, float | bool]:
    """The columns of `risk_transfer`."""

    def value(months: object) -> Floats:
        return np.power(1 + cover.interest_rate, -np.asarray(months) / 12)

    def in_layer(losses: Floats) -> Floats:
        return cover.share * np.clip(losses - (cover.attachment or 0), 0, cover.limit)

    deposit = cover.premium or cover.share * subject.premium
    ceded = in_layer(subject.outcomes)
    premium = np.full(ceded.shape, deposit)
    if swing := cover.swing:
        premium = np.clip(ceded / swing.loss_ratio, swing.minimum, swing.maximum)
    if cover.loss_ratio_cap is not None:
        ceded = np.minimum(ceded, cover.loss_ratio_cap * premium)

    # A layer pays once the subject losses paid have passed its attachment.
    losses, before = np.zeros(ceded.shape), np.zeros(ceded.shape)
    for month, paid in zip(subject.months, np.cumsum(subject.shares), strict=True):
        so_far = np.minimum(in_layer(subject.outcomes * paid), ceded)
        losses += (so_far - before) * value(month)
        before = so_far

    at_deposit, at_adjustment = value(cover.premium_months).mean(), value(cover.adjustment_months)
    fees = sum(fee.amount * value(fee.months) for fee in cover.fees)
    income = deposit * at_deposit + (premium - deposit) * at_adjustment + fees
    provisional = cover.ceding_commission * deposit
    final = _commission(cover, ceded / premium) * premium
    commission = provisional * at_deposit + (final - provisional) * at_adjustment

    loss_share = (losses + commission - income) / np.where(income > 0, income, np.nan)
    deficit, known = np.maximum(loss_share, 0), 0 * loss_share.sum()
    erd, chance = deficit.mean(), (loss_share >= _TEN - 1e-12).mean() + known
    return {
        "subject_mean": subject.outcomes.mean(),
        "ceded_mean": ceded.mean(),
        "premium_present_value": income.mean(),
        "ceded_present_value": losses.mean(),
        "commission_present_value": commission.mean(),
        "loss_probability": (loss_share > 0).mean() + known,
        "erd": erd,
        "erd_sampling_error": deficit.std(ddof=1) / np.sqrt(len(deficit)),
        "ten_percent_loss_probability": chance,
        "ten_percent_sampling_error": np.sqrt(chance * (1 - chance) / len(deficit)),
        **(
            {"passes_erd": erd > ERD_THRESHOLD, "passes_ten_ten": chance >= _TEN}
            if known == 0
            else {}
        ),
    }


def _commission(cover: Cover, loss_ratio: Floats) -> Floats:
    rate = np.full(loss_ratio.shape, cover.ceding_commission)
    if cover.sliding_commission:
        rate = np.interp(loss_ratio, *np.transpose(cover.sliding_commission))
    if profit := cover.profit_commission:
        rate = rate + np.clip(profit.loss_ratio - loss_ratio, 0, profit.maximum)
    return rate
