"""The additive method: each age adds a fixed amount per unit of exposure.

It is the stand-alone model of Halliwell (2009), Section 5 and Exhibits 6 and 7: the increment of
origin i at age j has mean exposure_i * beta_j and variance exposure_i * variance_j, and the tail
constrains beta beyond the last age to (tail - 1) times the sum of the others.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite, increments, sum_where
from reserving.core.errors import UsageError
from reserving.data.triangles import Grid, Triangles
from reserving.development.curves import fit_line
from reserving.methods.method import Inputs, PredictionVariances, Projection
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import Pattern

_SMOOTHING = 3.0
"""The degrees of freedom at which an age's own variance and the fitted curve weigh the same."""


@dataclass(frozen=True)
class Additive:
    """One measure's model. `observed` and `amounts` are (segment, origin, age); `beta`, `volume`
    and `variance` are (segment, age); `future` gives each origin's losses to come, per unit of
    exposure, as a combination of the betas, and `future_variance` their process variance.
    `tail_ahead` is the share of the tail that each origin has yet to see, and `tail_error` the
    variance of the tail's mean per unit of exposure.
    """

    exposure: Floats
    observed: Bools
    amounts: Floats
    volume: Floats
    beta: Floats
    variance: Floats
    tail: Floats
    tail_variance: Floats
    future: Floats
    future_variance: Floats
    tail_ahead: Floats
    tail_error: Floats

    def earned_future(self, earned: Floats) -> Floats:
        """`future`, for the part of each origin that its ultimate covers."""
        return self.future - ((1 - earned) * self.tail[:, None])[..., None]

    def squares(self, beta: Floats) -> Floats:
        """The weighted residual sum of squares."""
        expected = self.exposure[..., None] * beta[:, None]
        squares = (self.amounts - expected) ** 2 / (
            self.exposure[..., None] * self.variance[:, None]
        )
        return sum_where(squares, self.observed, axis=(1, 2))


def additive(measure: str, inputs: Inputs) -> Projection:
    model = fit_additive(measure, inputs, inputs.triangles.latest.exposure)
    formula = additive_term(measure, inputs, model.beta, model.tail)
    needs = "a development pattern and premium or exposure above zero"
    return Projection((formula,), needs, additive_errors(inputs.triangles, model))


def additive_errors(triangles: Triangles, model: Additive) -> PredictionVariances:
    earned = triangles.latest.earned
    exposure = np.where(triangles.present, finite(model.exposure, 0), 0)
    loads = np.dstack([model.earned_future(earned), earned * model.tail_ahead])
    loads = exposure[..., None] * loads
    variances = np.column_stack([divide(model.variance, model.volume, 0.0), model.tail_error])
    process = earned * exposure * model.future_variance
    return PredictionVariances(
        process=process,
        parameter=(loads**2 * variances[:, None]).sum(axis=2),
        total_process=triangles.total(process),
        total_parameter=(loads.sum(axis=1) ** 2 * variances).sum(axis=1),
    )


def additive_term(measure: str, inputs: Inputs, beta: Floats, tail: Floats) -> Formula:
    """Betas restated as a loss ratio and a pattern."""
    cumulative = np.cumsum(beta, axis=1)
    total = (cumulative[:, -1] * tail)[:, None]
    pattern = inputs.own_pattern(measure, divide(cumulative, total, 1.0))
    ratio = np.broadcast_to(total, inputs.triangles.present.shape).copy()
    return Formula(measure, "bf", pattern, ratio, "exposure", fitted=True)


def fit_additive(measure: str, inputs: Inputs, exposure: Floats) -> Additive:
    triangles, grid = inputs.triangles, inputs.triangles.grid
    development = inputs.development[measure]
    pattern = development.pattern
    amounts = increments(triangles.amounts[measure])
    observed = np.isfinite(amounts) & (exposure > 0)[..., None]
    weight = np.where(observed, exposure[..., None], 0.0)
    volume = weight.sum(axis=1)
    beta = _complete(divide(sum_where(amounts, observed), volume), pattern.at(grid.ages))
    tail, tail_error = pattern.tail, np.zeros(len(beta))

    supplied = getattr(inputs.settings.joint, f"{measure}_variances")
    if supplied is None:
        freedom = np.maximum(observed.sum(axis=1) - 1, 0).astype(float)
        squares = divide((amounts - weight * beta[:, None]) ** 2, weight)
        variance = _smooth(divide(sum_where(squares, observed), freedom), freedom, grid.ages / 12)
        dispersion = divide(variance.sum(axis=1), np.abs(beta).sum(axis=1), 0.0)
        tail_variance = dispersion * np.abs((tail - 1) * beta.sum(axis=1))
        tail_error = finite(development.tail.factor_variance, 0.0) * beta.sum(axis=1) ** 2
        tail_error[development.is_supplied] = 0.0
    else:
        variance, tail_variance = _supplied(supplied, measure, inputs)

    to_come, tail_ahead = _ahead(pattern, grid, triangles.latest.age[measure])
    return Additive(
        exposure=exposure,
        observed=observed,
        amounts=amounts,
        volume=volume,
        beta=beta,
        variance=variance,
        tail=tail,
        tail_variance=tail_variance,
        future=to_come + (tail_ahead * (tail - 1)[:, None])[..., None],
        future_variance=(to_come * variance[:, None]).sum(2) + tail_ahead * tail_variance[:, None],
        tail_ahead=tail_ahead,
        tail_error=tail_error,
    )


def _ahead(pattern: Pattern, grid: Grid, age: Ints) -> tuple[Floats, Floats]:
    """The part of each age's increment that an origin has still to see, and that of the tail.

    Between two ages it follows the selected pattern, or time where the pattern does not move.
    """
    starts, age_ = np.concatenate([[0], grid.ages[:-1]]), age[..., None]
    by_time = np.clip((grid.ages - age_) / (grid.ages - starts), 0.0, 1.0)
    ends = pattern.at(grid.ages)[:, None]
    by_pattern = divide(ends - pattern.at(age)[..., None], increments(ends))
    inside = (starts < age_) & (age_ < grid.ages) & (by_pattern > 0) & (by_pattern < 1)
    years_in_tail = np.maximum(age - grid.last_age, 0) / 12
    return np.where(inside, by_pattern, by_time), pattern.tail_decay[:, None] ** years_in_tail


def _complete(beta: Floats, developed: Floats) -> Floats:
    """At an age with no increments, the losses so far grow as the selected pattern does."""
    beta = beta.copy()
    growth = divide(developed[:, 1:], developed[:, :-1]) - 1
    so_far = beta[:, 0].copy()
    for age in range(1, beta.shape[1]):
        beta[:, age] = finite(beta[:, age], so_far * growth[:, age - 1])
        so_far += beta[:, age]
    return beta


def _smooth(raw: Floats, freedom: Floats, years: Floats) -> Floats:
    """Draw each age's variance towards an exponential decay fitted from the second age on."""
    weights = np.where(raw > 0, freedom, 0.0)
    later = np.where((weights[:, 1:] > 0).sum(axis=1, keepdims=True) >= 2, years > years[0], True)
    line = fit_line(years, np.log(np.where(raw > 0, raw, 1.0)), weights * later)
    slope = np.minimum(finite(line.slope, 0.0), 0.0)
    shape = np.exp(slope[:, None] * (np.maximum(years, years[min(1, len(years) - 1)]) - years[0]))
    # A mean of logarithms is biased low, so the level comes from the variances themselves.
    counted = freedom * later
    level = divide(sum_where(counted * raw, counted > 0), (counted * shape).sum(axis=1))
    own = freedom / (freedom + _SMOOTHING)
    return own * np.nan_to_num(raw) + (1 - own) * level[:, None] * shape


def _supplied(values: tuple[float, ...], measure: str, inputs: Inputs) -> tuple[Floats, Floats]:
    count, ages = len(inputs.triangles.segments), inputs.triangles.grid.age_count
    if len(values) not in (ages, ages + 1):
        raise UsageError(
            f"joint.{measure}_variances has {len(values)} values, but segment "
            f"{inputs.triangles.segments[0]} has {ages} ages. Give one for each age, then one "
            "for the tail."
        )
    padded = np.array([*values, 0.0])
    return np.tile(padded[:ages], (count, 1)), np.full(count, padded[ages])
