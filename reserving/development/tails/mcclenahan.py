"""The paid tail of McClenahan's model: payments go on shrinking at the fitted rate.

With a fitting range, the rate comes from the payments inside it, and the tail is in proportion to
the development from the start of the range. There is no such tail for reported losses.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import alike, divide, sum_where
from reserving.development.payment_model import fit_payments
from reserving.development.tails.candidate import Candidate, TailInputs


def mcclenahan_tail(inputs: TailInputs) -> Candidate:
    triangles, choices, grid = inputs.triangles, inputs.choices, inputs.triangles.grid
    if inputs.measure != "paid":
        return Candidate(np.full(len(triangles.segments), np.nan))
    from_age, to_age = choices.fit_from[:, None], choices.fit_to[:, None] + grid.step
    model = fit_payments(triangles, inputs.payment_model, alike(from_age), alike(to_age))
    unpaid, logs, used = model.unpaid(grid.ages), np.log(inputs.links.age_to_age), inputs.fit_range

    # What has been paid by each age, in the model's units.
    paid = 1 - unpaid
    if from_age.any():
        covered = (grid.ages[:-1] >= from_age) & (grid.ages[1:] <= to_age)
        added = sum_where(-np.diff(unpaid, axis=1), covered)
        before = added / np.expm1(sum_where(logs, covered))
        start = np.take_along_axis(unpaid, (grid.ages >= from_age).argmax(1, keepdims=True), 1)
        in_range = np.where(before > 0, before, np.nan)[:, None] + start - unpaid
        paid = np.where(from_age > 0, in_range, paid)
    paid = np.where(paid > 0, paid, np.nan)
    horizon = model.unpaid(grid.last_age + choices.horizon_months[:, None])
    fitted = paid[:, 1:] / paid[:, :-1]

    used = used & np.isfinite(logs) & np.isfinite(fitted)
    mean = divide(sum_where(logs, used), used.sum(axis=1))
    residual = sum_where((logs - np.log(fitted)) ** 2, used)
    return Candidate(
        factor=1 + (unpaid[:, -1] - horizon[:, 0]) / paid[:, -1],
        link_factors=fitted,
        used=used,
        r_squared=1 - divide(residual, sum_where((logs - mean[:, None]) ** 2, used)),
        decay=model.decay[:, 0] ** 12,
    )
