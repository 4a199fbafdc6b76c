"""Tests of what the chain ladder assumes.

Mack (1994), "Measuring the Variability of Chain Ladder Reserve Estimates", Appendices G and H, as
applied by Li (2017), Section 4; Murphy (1994), Table 4.1. Ratios are shaped (segment, origin,
link), NaN where not in use.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import comb, ndtr, ndtri, stdtr, stdtrit

from reserving.core.arrays import Bools, Floats, Ints, divide, finite, sum_where
from reserving.development.curves import fit_line
from reserving.development.link_ratios import Links, newest_ratios, pairs

_DIGITS = 11
"""Ratios that agree to so many decimals are tied, whatever the unit of the amounts."""
_ROUNDING = 1e-9
NEAR = 0.005
"""Rounding is not blamed for a larger miss than this share of the amount."""
_EARLIER_ORIGINS = 3


@dataclass(frozen=True)
class Statistic:
    """An estimate and its distribution if the hypothesis holds: Student's t with `freedom`
    degrees, or normal without. It is NaN where the data allows no test.
    """

    value: Floats
    expected: Floats | float
    std_error: Floats
    points: Floats | Ints
    freedom: Floats | None = None

    @property
    def p_value(self) -> Floats:
        score = -np.abs(divide(self.value - self.expected, self.std_error))
        return 2 * (ndtr(score) if self.freedom is None else stdtr(self.freedom, score))

    def limits(self, significance: float) -> tuple[Floats, Floats]:
        level = 1 - significance / 2
        if self.freedom is None:
            width = self.std_error * ndtri(level)
        else:
            distinct, where = np.unique(self.freedom, return_inverse=True)
            width = self.std_error * stdtrit(distinct, level)[where]
        return self.expected - width, self.expected + width


def follows_one_pattern(cumulative: Floats) -> Bools:
    """The segments whose link ratios differ, at every age, only because amounts were rounded.

    Such a triangle has no scatter for a test to judge. The unit of rounding is the largest power of
    ten that divides every amount, and it must be small beside them.
    """
    amounts = finite(cumulative, 0.0)
    unit = np.zeros(len(amounts))
    x, y = (np.where(pairs(cumulative), v, 0.0) for v in (amounts[..., :-1], amounts[..., 1:]))
    factor = divide(y.sum(axis=1), x.sum(axis=1), 1.0)[:, None]
    miss = np.abs(y - factor * x)
    near = (miss <= NEAR * np.abs(y)).all(axis=(1, 2))
    for power in range(-4, 7) if near.any() else ():
        units = amounts[near] / 10.0**power
        divides = (np.abs(units - units.round()) < 1e-3).all(axis=(1, 2))
        unit[near] = np.where(divides, 10.0**power, unit[near])
    rounded = miss <= unit[:, None, None] * (1 + factor) + _ROUNDING * np.abs(y)
    return np.asarray(near & rounded.all(axis=(1, 2)))


def correlation(ratios: Floats) -> tuple[Statistic, Bools]:
    """Spearman's correlation of successive link ratios, and the links left out as all alike."""
    both = np.isfinite(ratios[..., :-1] + ratios[..., 1:])
    one, other = (
        _centred_ranks(np.where(both, side, np.nan)) for side in (ratios[..., :-1], ratios[..., 1:])
    )
    spreads = [(ranks**2).sum(axis=1) for ranks in (one, other)]
    each = divide((one * other).sum(axis=1), np.sqrt(spreads[0] * spreads[1]))
    counts, varies = both.sum(axis=1), np.isfinite(each)
    weight = sum_where(counts - 1, varies)
    value = divide(sum_where((counts - 1) * each, varies), weight)
    flat = np.zeros((len(ratios), ratios.shape[2]), dtype=bool)
    flat[:, :-1] |= (counts > 1) & (spreads[0] == 0)
    flat[:, 1:] |= (counts > 1) & (spreads[1] == 0)
    return Statistic(value, 0.0, np.sqrt(divide(1.0, weight)), sum_where(counts, varies)), flat


def calendar_year(ratios: Floats, diagonals: Ints) -> Statistic:
    """Z: the sum over diagonals of the fewer of their ratios above and below the link's median."""
    ordered, count = np.sort(ratios.round(_DIGITS), axis=1), np.isfinite(ratios).sum(axis=1)
    middle = [np.take_along_axis(ordered, at[:, None] // 2, axis=1) for at in (count - 1, count)]
    side = np.sign(ratios.round(_DIGITS) - (middle[0] + middle[1]) / 2)
    # Where most ratios tie at the median, the rest need not fall on either side equally often.
    side = np.where(2 * (side == 0).sum(axis=1, keepdims=True) > count[:, None], 0, side)
    distinct, diagonal = np.unique(diagonals, return_inverse=True)
    slots = (np.arange(len(ratios))[:, None, None] * len(distinct) + diagonal).ravel()
    large, small = (
        np.bincount(slots, (side == sign).ravel()).reshape(len(ratios), -1) for sign in (1, -1)
    )
    n = large + small
    share = comb(n - 1, (n - 1) // 2) * 0.5**n
    mean = n / 2 - share * n
    variance = (n * (n - 1) * (0.25 - share) + mean - mean**2).sum(axis=1)
    value = np.where(variance > _ROUNDING, np.minimum(large, small).sum(axis=1), np.nan)
    return Statistic(value, mean.sum(axis=1), np.sqrt(variance) + 0 * value, n.sum(axis=1))


def intercept(cumulative: Floats, weights: Floats) -> Statistic:
    """Each link's intercept in y = a + bx, against 0."""
    x, y = cumulative[..., :-1], cumulative[..., 1:]
    weights = weights * ((x != 0) | (y != 0))
    line, count = fit_line(x, y, weights), (weights > 0).sum(axis=1)
    error = np.sqrt(line.level_variance + line.centre**2 * line.slope_variance)
    scattered = np.sqrt(line.level_variance) > _ROUNDING * np.abs(line.level)
    spread = np.sqrt(line.level_variance / line.slope_variance) > _ROUNDING * np.abs(line.centre)
    value = np.where(scattered & spread, line.level - line.slope * line.centre, np.nan)
    return Statistic(value, 0.0, error, count, count - 2.0)


def development(links: Links, pooled: Bools) -> Statistic:
    """Each link's factor against 1. The `pooled` links share their degrees of freedom."""
    freedom = links.degrees_of_freedom
    freedom = np.where(pooled, sum_where(freedom, pooled)[:, None], freedom)
    error = np.sqrt(links.factor_variance)
    value = np.where((freedom > 0) & (error > _ROUNDING), finite(links.factor), np.nan)
    return Statistic(value, 1.0, error, links.count, freedom)


def latest_against_earlier(ratios: Floats) -> Statistic:
    """Whether the newest ratio at each age stands above or below those before it.

    Each age gives a t statistic for a new observation. They are added as normal scores, and are
    uncorrelated because no origin is compared with one that is newer.
    """
    known = np.isfinite(ratios)
    newest = newest_ratios(known, 1)
    earlier, count = known & ~newest, known.sum(axis=1) - 1.0
    mean = divide(sum_where(ratios, earlier), count)
    spread = np.sqrt(divide(sum_where((ratios - mean[:, None]) ** 2, earlier), count - 1))
    t = (sum_where(ratios, newest) - mean) / (spread * np.sqrt(1 + 1 / count))
    scores = -np.sign(t) * ndtri(stdtr(count - 1, -np.abs(t)))
    used = (count >= _EARLIER_ORIGINS) & (spread > _ROUNDING) & np.isfinite(scores)
    # With several ages to an origin period, one origin is newest at each of them: count it once.
    origin = np.where(used, newest.argmax(axis=1), -1)
    used &= origin != np.pad(origin[:, 1:], ((0, 0), (0, 1)), constant_values=-1)
    ages = used.sum(axis=1)
    value = divide(sum_where(scores, used), np.sqrt(ages))
    return Statistic(value, 0.0, 1 + 0 * value, ages)


def _centred_ranks(values: Floats) -> Floats:
    """Ranks over origins less their mean, with ties sharing theirs. NaN gives 0."""
    values, known = values.round(_DIGITS), np.isfinite(values)
    forward, backward = (
        v.argsort(axis=1, kind="stable").argsort(axis=1) for v in (values, values[:, ::-1])
    )
    ranks = (forward + backward[:, ::-1] - known.sum(axis=1, keepdims=True) + 1) / 2
    return np.where(known, ranks, 0.0)
