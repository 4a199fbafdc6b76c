"""The tail candidates, and the one that the assumptions choose."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from reserving.core.arrays import Bools, Floats, divide, finite, sum_onward, sum_where
from reserving.development.link_ratios import Links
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
}
_LATE_YEARS = 3
_DIVERGED = 1e6
"""A fitted tail past this measures only how far off the horizon is."""


@dataclass(frozen=True)
class Tail:
    """The selected tail, shaped (segment,). `variance` is per unit of losses at the last age.

    `failed` marks where the chosen method gave nothing, so that the guarded one stands in.
    """

    method: str
    factor: Floats
    decay: Floats
    variance: Floats
    factor_variance: Floats
    degrees_of_freedom: Floats
    failed: Bools
    from_age: int | None = None
    """The age from which a factor was stated, if it was not from the triangle's end."""

    @property
    def stated(self) -> bool:
        return self.method in ("none", "constant")


def choose_tail(inputs: TailInputs, candidates: Mapping[str, Candidate]) -> tuple[Tail, Floats]:
    """The tail, and the factors that it puts inside the triangle (NaN where it puts none)."""
    settings, links, default = inputs.settings, inputs.links, candidates["guarded"]
    stated = 1.0 if settings.method == "none" else getattr(settings, inputs.measure)
    from_age = settings.from_age if stated is not None and settings.method != "none" else None
    if stated is not None:
        method = "none" if settings.method == "none" else "constant"
        chosen = Candidate(np.full(len(default.factor), float(stated)))
        if from_age:
            chosen = tail_from_age(inputs, stated, from_age, default)
    else:
        method = "guarded" if settings.method == "constant" else settings.method
        chosen = candidates[method]
    failed = ~np.isfinite(chosen.factor) | ((chosen.factor > _DIVERGED) & (stated is None))

    def pick(name: str, shape: tuple[int, ...] = failed.shape) -> Floats:
        mine, fallback = (getattr(c, name) for c in (chosen, default))
        mine, fallback = (np.full(shape, np.nan) if v is None else v for v in (mine, fallback))
        return np.where(failed.reshape(-1, *[1] * (len(shape) - 1)), fallback, mine)

    factor, grid = pick("factor"), inputs.triangles.grid
    if grid.last_age < grid.origin_months and not from_age:
        # The triangle ends inside its first origin period, whose other accidents are yet to come.
        earning = grid.origin_months / grid.last_age
        factor = np.maximum(factor, earning) if stated is None else factor * earning
    decay = finite(pick("decay"), DEFAULT_DECAY if default.decay is None else default.decay)
    if not from_age:
        decay = run_off_decay(inputs, factor, decay)
    variance, factor_variance = _like_late_links(links, factor, inputs.links_a_year * _LATE_YEARS)
    factor_variance = finite(pick("factor_variance"), factor_variance)
    if settings.std_error is not None:
        factor_variance = np.full_like(factor, settings.std_error**2)
    tail = Tail(
        method=method,
        factor=factor,
        decay=decay,
        variance=finite(pick("variance"), variance),
        factor_variance=factor_variance,
        degrees_of_freedom=finite(pick("degrees_of_freedom"), 0.0),
        failed=failed,
        from_age=from_age,
    )
    if from_age:
        return tail, pick("link_factors", links.factor.shape)
    attached = grid.ages[:-1] >= (settings.attachment_age or np.inf)
    unobserved = (sum_onward(links.observed.astype(float)) == 0) & (links.factor == 1)
    return tail, np.where(attached | unobserved, pick("link_factors", links.factor.shape), np.nan)


def _like_late_links(links: Links, tail: Floats, count: int) -> tuple[Floats, Floats]:
    """Variances for a tail that brings none of its own, from the last links of the triangle.

    Process variance is in proportion to the development, and the factor has the same relative
    error as those links together, up to 100%.
    """
    known = np.isfinite(links.factor_variance) & np.isfinite(links.age_to_age)
    late = known & (sum_onward(known.astype(float)) <= count)
    growth, size = sum_where(np.abs(links.age_to_age - 1), late), np.abs(tail - 1)
    per_unit = links.variance * links.mean_start ** (links.power - 1)
    variance = size * divide(sum_where(per_unit, late), growth, 0.0)
    relative = divide(sum_where(links.factor_variance, late), growth**2, 1.0)
    return variance, size**2 * np.minimum(relative, 1.0)
