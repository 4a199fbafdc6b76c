"""A tail factor that is stated from an age, wherever the triangle ends.

The factor from that age to ultimate stays as stated. Where the triangle goes further, the tail's
own run-off replaces the later links. Where it stops short, the default tail covers the gap.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, Ints, divide, finite, sum_onward
from reserving.development.tails.benchmark import or_benchmark
from reserving.development.tails.candidate import Candidate, TailInputs
from reserving.valuation.pattern import DECAY_LIMITS, DEFAULT_DECAY


def tail_from_age(inputs: TailInputs, stated: Floats, age: Ints, default: Candidate) -> Candidate:
    """The tail from the triangle's end, and the links inside it that the stated factor sets."""
    grid, start = inputs.triangles.grid, age[:, None]
    decay = run_off_decay(inputs, stated, default.decay, age)

    own, years = finite(default.factor, 1.0), (start - grid.last_age) / 12
    gap = own * _developed(own, run_off_decay(inputs, own, default.decay), years)[:, 0]
    gap = or_benchmark(inputs, gap, age)

    shares = _developed(stated, decay, np.maximum(grid.ages - start, 0) / 12)
    before = np.clip((start - grid.ages[:-1]) / grid.step, 0, 1)
    links = finite(inputs.links.age_to_age, 1.0) ** before * shares[:, 1:] / shares[:, :-1]
    factor = np.where(age >= grid.last_age, gap * stated, 1 / shares[:, -1])
    return Candidate(factor, np.where(before < 1, links, np.nan), decay=decay)


def run_off_decay(
    inputs: TailInputs, tail: Floats, fitted: Floats | None, age: Ints | None = None
) -> Floats:
    """The yearly ratio at which a tail runs off from an age, by default the triangle's last.

    It is the fitted one, but no less than the ratio at which the last year's development, repeated,
    adds up to the tail. A large tail that ran off any faster would start with a jump.
    """
    grid = inputs.triangles.grid
    passed = grid.ages[1:] <= (grid.last_age if age is None else age[:, None])
    in_last_year = passed & (sum_onward(passed) <= inputs.links_a_year)
    last_year = 1 - 1 / np.where(in_last_year, inputs.links.age_to_age, 1.0).prod(axis=1)
    least = np.where((tail > 1) & (last_year > 0), divide(tail - 1, tail - 1 + last_year), np.nan)
    decay = np.fmax(DEFAULT_DECAY if fitted is None else fitted, least)
    return np.clip(finite(decay, DEFAULT_DECAY), *DECAY_LIMITS)


def _developed(tail: Floats, decay: Floats, years: Floats) -> Floats:
    """The share of ultimate so many years into a tail, (segment, year)."""
    return 1 - (1 - 1 / tail[:, None]) * decay[:, None] ** years
