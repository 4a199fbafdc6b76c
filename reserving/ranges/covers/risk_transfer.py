"""The expected reinsurer deficit and the 10-10 test. Freihaut and Vendetti (2009), Section 2.3.

Only what passes between the two parties counts, so none of the reinsurer's own expenses. Each
outcome's loss is measured against that outcome's own premium: gross of commission, with swings and
fees.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.sections.risk.covers import Cover
from reserving.core.arrays import finite
from reserving.ranges.covers.cash_flows import aggregate_limit, present_values
from reserving.ranges.covers.outcomes import Subject, Untestable

ERD_THRESHOLD = 0.01
_TEN = 0.10


def assess(cover: Cover, subject: Subject, rate: float) -> dict[str, float | bool]:
    """The figures of `risk_transfer`, at an annual rate of interest."""
    worth = present_values(cover, subject, rate)
    if not np.isfinite(worth.losses).all():
        raise Untestable("its segments' losses have no distribution. Set another ranges.model")
    if not (worth.premium > 0).all():
        raise Untestable("its premium can have no positive present value. Check its swing")
    loss_share = (worth.losses + worth.commission - worth.premium) / worth.premium
    deficit = np.maximum(loss_share, 0)
    erd, chance = deficit.mean(), (loss_share >= _TEN - 1e-12).mean()
    return {
        "subject_mean": subject.from_ground_up or cover.years * subject.outcomes.mean(),
        "ceded_mean": worth.ceded.mean(),
        "aggregate_limit": float(finite(np.array(aggregate_limit(cover, subject)))),
        "premium_present_value": worth.premium.mean(),
        "ceded_present_value": worth.losses.mean(),
        "commission_present_value": worth.commission.mean(),
        "loss_probability": (loss_share > 0).mean(),
        "erd": erd,
        "erd_sampling_error": deficit.std(ddof=1) / np.sqrt(len(deficit)),
        "ten_percent_loss_probability": chance,
        "ten_percent_sampling_error": np.sqrt(chance * (1 - chance) / len(deficit)),
        "passes_erd": erd > ERD_THRESHOLD,
        "passes_ten_ten": chance >= _TEN,
    }
