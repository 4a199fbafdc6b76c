"""The tail candidates, and the one that the assumptions choose."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reserving.core.arrays import (
    Bools,
    Floats,
    Ints,
    Names,
    divide,
    finite,
    sum_onward,
    sum_where,
    to_power,
)
from reserving.development.link_ratios import Links
from reserving.development.tails.benchmark import benchmark_tail
from reserving.development.tails.bondy import bondy_tail
from reserving.development.tails.candidate import Candidate, TailInputs
from reserving.development.tails.carried import carried_tail
from reserving.development.tails.fitted_curve import curve_tail
from reserving.development.tails.from_age import run_off_decay, tail_from_age
from reserving.development.tails.guarded import guarded_tail
from reserving.development.tails.mcclenahan import mcclenahan_tail
from reserving.valuation.pattern import DEFAULT_DECAY

CANDIDATES: Mapping[str, Callable[[TailInputs], Candidate]] = {
    "guarded": guarded_tail,
    "exponential": partial(curve_tail, "exponential"),
    "inverse_power": partial(curve_tail, "inverse_power"),
    "weibull": partial(curve_tail, "weibull"),
    "bondy": bondy_tail,
    "mcclenahan": mcclenahan_tail,
    "carried": carried_tail,
    "benchmark": benchmark_tail,
}
_LATE_YEARS = 3
_DIVERGED = 1e6
"""A fitted tail past this measures only how far off the horizon is."""


@dataclass(frozen=True)
class Tail:
    """The selected tail, shaped (segment,). `variance` is per unit of losses at the last age.

    `failed` marks where the chosen method gave nothing, so that the guarded one stands in.
    `from_age` is the age from which a factor was stated, or 0 if it was from the triangle's end.
    """

    method: Names
    factor: Floats
    decay: Floats
    variance: Floats
    factor_variance: Floats
    degrees_of_freedom: Floats
    failed: Bools
    from_age: Ints

    @property
    def stated(self) -> Bools:
        return np.asarray((self.method == "none") | (self.method == "constant"))


def tail_candidates(
    inputs: TailInputs, is_supplied: Bools
) -> dict[str, tuple[TailInputs, dict[str, Candidate]]]:
    """By measure, its inputs and every method's tail. The paid tail draws on the reported one.

    `is_supplied` marks the reported tails that come from a supplied pattern, so not from an age.
    """
    inputs = replace(inputs, measure="reported")
    reported = {name: method(inputs) for name, method in CANDIDATES.items()}
    stated = inputs.choices.stated["reported"]
    from_age = np.where(is_supplied, 0, inputs.choices.from_age)
    if from_age.any():
        beyond = tail_from_age(inputs, stated, from_age, reported["guarded"]).factor
        stated = np.where(from_age > 0, beyond, stated)
    paid = replace(inputs, measure="paid", reported_tail=finite(stated, reported["guarded"].factor))
    return {
        "paid": (paid, {name: method(paid) for name, method in CANDIDATES.items()}),
        "reported": (inputs, reported),
    }


def choose_tail(inputs: TailInputs, candidates: Mapping[str, Candidate]) -> tuple[Tail, Floats]:
    """The tail, and the factors that it puts inside the triangle (NaN where it puts none)."""
    choices, links, grid = inputs.choices, inputs.links, inputs.triangles.grid
    default, none = candidates["guarded"], choices.method == "none"
    stated = np.where(none, 1.0, choices.stated[inputs.measure])
    is_stated = np.isfinite(stated)
    from_age = np.where(is_stated & ~none, choices.from_age, 0)
    at_age = from_age > 0
    method = np.where(choices.method == "constant", "guarded", choices.method)
    method = np.where(is_stated & ~none, "constant", method)

    sources = [(method == name, candidate) for name, candidate in candidates.items()]
    sources = [own for own in [*sources, (is_stated & ~at_age, Candidate(stated))] if own[0].any()]
    if at_age.any():
        sources.append((at_age, tail_from_age(inputs, stated, from_age, default)))
    factor = _picked(sources, "factor", none.shape)
    failed = ~np.isfinite(factor) | ((factor > _DIVERGED) & ~is_stated)
    sources = [(rows & ~failed, own) for rows, own in sources] + [(failed, default)]

    def pick(name: str, shape: tuple[int, ...] = failed.shape) -> Floats:
        return _picked(sources, name, shape)

    factor = pick("factor")
    if grid.last_age < grid.origin_months:
        # The triangle ends inside its first origin period, whose other accidents are yet to come.
        earning = grid.origin_months / grid.last_age
        whole = np.where(is_stated, factor * earning, np.maximum(factor, earning))
        factor = np.where(at_age, factor, whole)
    decay = finite(pick("decay"), DEFAULT_DECAY if default.decay is None else default.decay)
    variance, factor_variance = _like_late_links(links, factor, inputs.links_a_year * _LATE_YEARS)
    tail = Tail(
        method=method,
        factor=factor,
        decay=np.where(at_age, decay, run_off_decay(inputs, factor, decay)),
        variance=finite(choices.sigma**2, finite(pick("variance"), variance)),
        factor_variance=finite(
            choices.std_error**2, finite(pick("factor_variance"), factor_variance)
        ),
        degrees_of_freedom=finite(pick("degrees_of_freedom"), 0.0),
        failed=failed,
        from_age=from_age,
    )
    attached = at_age[:, None] | (grid.ages[:-1] >= choices.attachment_age[:, None])
    unobserved = (sum_onward(links.observed) == 0) & (links.factor == 1)
    return tail, np.where(attached | unobserved, pick("link_factors", links.factor.shape), np.nan)


def _picked(sources: list[tuple[Bools, Candidate]], name: str, shape: tuple[int, ...]) -> Floats:
    """One field of each segment's candidate, or NaN where that candidate lacks it."""
    values = np.full(shape, np.nan)
    for rows, candidate in sources:
        if (own := getattr(candidate, name)) is not None:
            np.copyto(values, own, where=rows if values.ndim == 1 else rows[:, None])
    return values


def _like_late_links(links: Links, tail: Floats, count: int) -> tuple[Floats, Floats]:
    """Variances for a tail that brings none of its own, from the last links of the triangle.

    Process variance is in proportion to the development, and the factor has the same relative
    error as those links together, up to 100%.
    """
    factors, factor_variances = links.age_to_age, links.factor_variance
    known = np.isfinite(factor_variances) & np.isfinite(factors)
    late = known & (sum_onward(known) <= count)
    growth, size = sum_where(np.abs(factors - 1), late), np.abs(tail - 1)
    per_unit = links.variance * to_power(links.mean_start, links.powers - 1)
    variance = size * divide(sum_where(per_unit, late), growth, 0.0)
    relative = divide(sum_where(factor_variances, late), growth**2, 1.0)
    return variance, size**2 * np.minimum(relative, 1.0)
