"""Distributions of the discounted reserve.

A bootstrap discounts each payment that it draws. Any other model gives no timing for its outcomes,
so they are all paid as the selected reserve is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Floats, divide
from reserving.data.triangles import Batch
from reserving.ranges.distributions import Distribution
from reserving.valuation.payments import Schedule
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class Discounts:
    """What one unit is worth today.

    `by_origin` is for each origin's whole reserve, shaped (segment, origin). `by_cell` is for what
    it pays up to each age of the grid and last in the tail, shaped (segment, origin, cell).
    """

    by_origin: Floats
    by_cell: Floats

    @classmethod
    def of(cls, selection: Selection, schedule: Schedule) -> Discounts:
        grid, period = selection.grid, 2 * schedule.middles[0]
        factors = np.broadcast_to(schedule.discount, schedule.shares.shape)

        # The months from now in which each cell is paid, and how much of each period that is.
        ends = np.maximum(grid.ages - grid.valuation_ages[:, None], 0)[..., None]
        passed = np.clip((ends - (schedule.middles - period / 2)) / period, 0, 1)
        overlap = np.diff(passed, axis=1, prepend=0)
        overlap[..., 0] += overlap.sum(axis=2) == 0
        inside = np.einsum("sop,ocp->soc", factors, overlap / overlap.sum(axis=2, keepdims=True))
        tail = selection.tail_decay("paid")[..., None] ** (schedule.middles / 12)
        tail = tail * (1 - passed[:, -1])
        beyond = divide((tail * factors).sum(axis=2), tail.sum(axis=2), 1.0)
        return cls(
            (schedule.shares * factors).sum(axis=2),
            np.concatenate([inside, beyond[..., None]], axis=2),
        )

    def of_cells(self, measure: str) -> Floats:
        """`by_cell` for paid losses. When losses are reported does not say when they are paid."""
        if measure == "paid":
            return self.by_cell
        return np.broadcast_to(self.by_origin[..., None], self.by_cell.shape)

    def average(self, batch: Batch, unpaid: Floats) -> Floats:
        """Each segment's factor, with its origins weighted by the size of these reserves."""
        size = np.abs(unpaid)
        return divide(batch.total(size * self.by_origin), batch.total(size), 1.0)

    def applied(self, total: Distribution, batch: Batch, unpaid: Floats) -> Distribution:
        """A total at present value, given the means of its origins."""
        scale = self.average(batch, unpaid)
        return total.moved(batch.total(unpaid * (self.by_origin - scale[:, None])), scale)
