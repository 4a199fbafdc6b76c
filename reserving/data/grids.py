"""Choosing a segment's grid from the calendar of its valuations."""

from __future__ import annotations

import functools
import math
from collections import Counter
from itertools import pairwise

from reserving.data.triangles import Grid


@functools.lru_cache(maxsize=4096)
def choose_grid(
    valuation: int,
    origins: tuple[int, int],
    origin_months: int,
    valued: tuple[int, ...],
    ages: tuple[int, ...],
    step: int | None,
) -> Grid:
    """The grid for data with these first and last origins, valuation months and ages.

    The step is the gap between valuations that covers the most time, so ten year-ends and three
    recent quarters make an annual triangle. Cells between its ages still count as the latest
    position. Origins run on to the valuation date, whether or not they have data.
    """
    first_origin = origins[0]
    step = math.gcd(step or _usual_gap(valued, origin_months), origin_months)
    phases = Counter((month + 1 - first_origin) % step for month in reversed(valued))
    phase = max(phases, key=lambda p: (phases[p], p == 0))
    first_age = phase or step
    last_age = max(age for age in ages if age % step == phase)
    return Grid(
        valuation=valuation,
        first_origin=first_origin,
        origin_months=origin_months,
        origin_count=(max(valuation, origins[1]) - first_origin) // origin_months + 1,
        first_age=first_age,
        step=step,
        age_count=(last_age - first_age) // step + 1,
    )


def _usual_gap(valued: tuple[int, ...], origin_months: int) -> int:
    covered: Counter[int] = Counter()
    for earlier, later in pairwise(valued):
        covered[math.gcd(later - earlier, origin_months)] += later - earlier
    return max(covered, key=lambda gap: (covered[gap], -gap), default=origin_months)
