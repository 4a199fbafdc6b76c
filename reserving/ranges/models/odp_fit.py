"""The over-dispersed Poisson model, fitted without iteration. Li (2017), Section 3.1.2.

Increments have mean exp(mu + alpha_i + beta_j) and a variance `dispersion` times that. The
maximum likelihood estimates are the volume-weighted chain ladder's, and to first order its factors
and the latest losses are uncorrelated. So all that a GLM would give follows from their variances.

Negative increments stay in. Where a fitted one is negative, its size stands in the variance.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite, increments, sum_where
from reserving.methods.method import PredictionVariances
from reserving.ranges.models.ladder import Ladder
from reserving.valuation.pattern import Pattern, shares_from_factors

_ROUNDING = 1e-10


@dataclass(frozen=True)
class OdpFit:
    """Cells are shaped (segment, origin, cell): one for each age, and last the tail's.

    `done` is the share of each cell that has emerged, and `soon` the share a year from now.
    `factors` and `factor_variances` are (segment, link), with the tail last. A link that is not
    `fitted` has its selected factor. `weights` are (segment, origin, link), without the tail.
    `covered` is the share of an origin's future cells that its ultimate covers, and `case` what
    is reported but unpaid. `dispersion` is NaN where the model does not apply.
    """

    level: Floats
    shares: Floats
    done: Floats
    soon: Floats
    covered: Floats
    case: Floats
    weights: Floats
    fitted: Bools
    factors: Floats
    factor_variances: Floats
    dispersion: Floats
    degrees_of_freedom: Floats

    @property
    def means(self) -> Floats:
        return self.level[..., None] * self.shares[:, None]

    @property
    def future(self) -> Floats:
        return self.covered[..., None] * (1 - self.done) * self.means

    @property
    def unpaid(self) -> Floats:
        return self.future.sum(axis=2) + self.case + 0 * self.dispersion[:, None]

    def errors(self) -> PredictionVariances:
        """Li's equation (36), from England and Verrall (2002)."""
        dispersion, done, factors = self.dispersion[:, None], self.done, self.factors[:, None]
        process = dispersion * np.abs(self.future).sum(axis=2)
        developed = (done * self.shares[:, None]).sum(axis=2)
        per_loss = self.covered * (divide(1.0, developed, 1.0) - 1)
        own = per_loss**2 * dispersion * (done * np.abs(self.means)).sum(axis=2)
        by_factor = (1 - done[..., 1:]) / (factors * (1 + done[..., 1:] * (factors - 1)))
        loads = (self.covered * self.level)[..., None] * by_factor
        shared = (loads.sum(axis=1) ** 2 * self.factor_variances).sum(axis=1)
        return PredictionVariances(
            process=process,
            parameter=own + (loads**2 * self.factor_variances[:, None]).sum(axis=2),
            total_process=process.sum(axis=1),
            total_parameter=own.sum(axis=1) + shared,
        )


def fit_odp(chain: Ladder) -> OdpFit:
    """It uses the link ratios that the assumptions keep, and the selected tail."""
    triangles, development = chain.triangles, chain.development
    latest, ages, present = triangles.latest, triangles.grid.ages, triangles.present
    cumulative = np.nan_to_num(triangles.amounts[chain.measure])
    loss, age = latest.loss[chain.measure], latest.age[chain.measure]
    x, y, weights = cumulative[..., :-1], np.diff(cumulative), development.links.weights

    volume, added = (weights * x).sum(axis=1), (weights * y).sum(axis=1)
    added = np.where(np.abs(added) > _ROUNDING * (weights * np.abs(y)).sum(axis=1), added, 0.0)
    fitted = (volume > 0) & (volume + added > 0)
    inside = np.where(fitted, 1 + divide(added, volume), finite(development.links.age_to_age))
    developed = shares_from_factors(inside, development.tail.factor)
    pattern = replace(development.pattern, ages=tuple(ages.tolist()), developed=developed)
    shares = increments(np.pad(developed, ((0, 0), (0, 1)), constant_values=1))
    done, soon = (_emerged(pattern, shares, at) for at in (age, age + 12))
    so_far = (done * shares[:, None]).sum(axis=2)
    level = np.where(present, divide(loss, so_far), 0.0)

    # Pearson's statistic splits exactly into one such square for each link ratio.
    sizes, growth = np.abs(level[..., None] * shares[:, None, :-1]), (inside - 1)[:, None]
    spread = sizes[..., 1:] + growth**2 * np.cumsum(sizes, axis=2)[..., :-1]
    used = (weights > 0) & (spread > 0) & fitted[:, None]
    freedom = np.maximum(used.sum(axis=1) - 1, 0).sum(axis=1).astype(float)
    dispersion = divide(sum_where(divide((y - growth * x) ** 2, spread), used, (1, 2)), freedom)
    size = np.abs(level).sum(axis=1)
    still = ((weights > 0) & (x > 0)).sum(axis=1).max(axis=1, initial=0) > 1
    still &= ~((weights > 0) & (y != 0)).any(axis=(1, 2))
    dispersion = np.where(still | (dispersion < _ROUNDING**1.5 * size), 0.0, dispersion)
    dispersion = dispersion + 0 * size + 0 * development.tail.factor_variance

    # A link with no volume of its own is known as well as it would be with that of the one before.
    volumes = np.where(fitted, volume, np.nan)
    for link in range(1, volumes.shape[1]):
        volumes[:, link] = finite(volumes[:, link], volumes[:, link - 1])
    relative = np.where(
        fitted,
        divide((weights**2 * spread).sum(axis=1), volume**2),
        np.abs(inside - 1) * inside / volumes,
    )
    variances = np.column_stack([dispersion[:, None] * relative, development.tail.factor_variance])
    part = divide(latest.earned - so_far, 1 - so_far, 0.0)
    return OdpFit(
        level=level,
        shares=shares,
        done=done,
        soon=np.maximum(soon, done),
        covered=np.where(present & (latest.earned < 1), part, 1.0),
        case=np.where(present, loss - latest.paid_to_date, 0.0),
        weights=weights,
        fitted=fitted,
        factors=np.column_stack([inside, development.tail.factor]),
        factor_variances=variances,
        dispersion=dispersion + 0 * variances.sum(axis=1),
        degrees_of_freedom=freedom,
    )


def _emerged(pattern: Pattern, shares: Floats, age: Ints) -> Floats:
    """The share of each cell that has emerged at these ages, as the pattern interpolates it."""
    ends = np.array(pattern.ages)
    starts = np.append(0, ends[:-1])
    by_time = np.clip((age[..., None] - starts) / (ends - starts), 0.0, 1.0)
    before = (pattern.developed - shares[:, :-1])[:, None]
    by_pattern = finite(divide(pattern.at(age)[..., None] - before, shares[:, None, :-1]), by_time)
    inside = np.where(by_time % 1 > 0, np.clip(by_pattern, 0.0, 1.0), by_time)
    tail = 1 - pattern.tail_decay[:, None] ** (np.maximum(age - ends[-1], 0) / 12)
    return np.concatenate([inside, tail[..., None]], axis=2)
