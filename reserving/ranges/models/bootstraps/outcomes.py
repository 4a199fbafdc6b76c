"""Running a bootstrap: from each segment's draws by origin to its forecasts.

Every segment has a random stream of its own, so segments take turns and the draws are the vector.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from reserving.core.arrays import Floats, divide
from reserving.ranges.model import Forecast, Horizon, RangeInputs
from reserving.ranges.simulated import KEPT_OUTCOMES, Simulated, Tabulated, generator
from reserving.ranges.summary import BY_ORIGIN, PERCENTILES

Sampler = Callable[[np.random.Generator, int], Floats]
"""Gives so many draws of one segment's unpaid losses, shaped (horizon, origin, draw)."""

_LEVELS = [PERCENTILES[name] for name in BY_ORIGIN]
_BLOCK = 32_000
"""Origins times draws worked at once. It suits the processor's cache, and bounds memory."""
_CLEAR_OF_ZERO = 0.25
"""A mean below this many standard errors is too near zero to scale from."""


@dataclass(frozen=True)
class BySegment:
    """Arrays that are worked out for a whole batch, and then used one segment at a time."""

    def row(self, row: int) -> Self:
        return type(self)(*[None if own is None else own[row] for own in vars(self).values()])


def simulate(
    name: str, inputs: RangeInputs, samplers: Iterable[tuple[int, Sampler]], scaled: bool
) -> dict[Horizon, Forecast]:
    """Draw the outcomes of the segments in these rows. The others have no answer.

    The horizons are `inputs.horizons`. If `scaled`, each origin's mean is its selected reserve.
    """
    simulation, horizons = inputs.settings.simulation, inputs.horizons
    draws, (count, origins) = simulation.draws, inputs.triangles.present.shape
    targets = _selected_reserves(inputs) if scaled else None
    moments = np.full((2, len(horizons), count), np.nan)
    outcomes = np.full((len(horizons), count, min(draws, KEPT_OUTCOMES)), np.nan)
    by_origin = np.full((len(horizons), count, origins, 2 + len(_LEVELS)), np.nan)
    for row, sampler in samplers:
        rng = generator(simulation.seed, name, inputs.triangles.segments[row])
        target = None if targets is None else targets[:, row]
        total, by_origin[:, row] = _one_segment(sampler, rng, draws, origins, target)
        moments[:, :, row], outcomes[:, row] = (total.mean, total.std_error), total.outcomes
    return {
        horizon: Forecast(
            Simulated(moments[0, i], moments[1, i], outcomes[i], draws),
            Tabulated(own[..., 0], own[..., 1], _LEVELS, own[..., 2:]),
        )
        for i, (horizon, own) in enumerate(zip(horizons, by_origin, strict=True))
    }


def _selected_reserves(inputs: RangeInputs) -> Floats:
    """The mean that each horizon is scaled to, shaped (horizon, segment, origin)."""
    unpaid = inputs.selected_unpaid
    discounted = [] if inputs.discounts is None else [unpaid * inputs.discounts.by_origin]
    return np.stack([unpaid, unpaid, *discounted])


def _one_segment(
    sampler: Sampler, rng: np.random.Generator, draws: int, origins: int, target: Floats | None
) -> tuple[Simulated, Floats]:
    """By horizon: the total, and each origin's mean, standard error and percentiles."""
    # 1. The draws that are kept by origin.
    block = max(_BLOCK // origins, 250)
    sizes, kept = (
        [min(block, draws - n) for n in range(0, draws, block)],
        -(-KEPT_OUTCOMES // block),
    )
    blocks = [sampler(rng, size) for size in sizes[:kept]]
    first = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=-1)
    own = Simulated.of(first[..., :KEPT_OUTCOMES])
    scale = np.ones(own.mean.shape) if target is None else _scale(own, target)

    # 2. The totals of those, and of any further draws.
    totals, sums = [scale[:, None] @ first], first.sum(axis=-1)
    for size in sizes[kept:]:
        unpaid = sampler(rng, size)
        totals.append(scale[:, None] @ unpaid)
        sums += unpaid.sum(axis=-1)
    total = np.concatenate(totals, axis=-1)[:, 0]
    table = np.concatenate(
        [sums[..., None] / draws, own.std_error[..., None], own.quantile(_LEVELS)], axis=-1
    )
    if target is not None:
        table *= scale[..., None]
        shift = target - table[..., 0]
        table[..., 0] = target
        table[..., 2:] += shift[..., None]
        total += shift.sum(axis=-1, keepdims=True)
    return Simulated.of(total), table


def _scale(drawn: Simulated, target: Floats) -> Floats:
    """What each origin's draws are multiplied by. Where it is 1, they are shifted instead."""
    is_clear = (drawn.mean > _CLEAR_OF_ZERO * drawn.std_error) & (target >= 0)
    return np.where(is_clear, divide(target, drawn.mean), 1.0)
