"""The bootstrap of Mack's model, to ultimate and over one year.

Each draw resamples the link ratios' residuals to give new factors, and then carries each origin
forward link by link, with gamma process error. For one year, the ratios that the year completes
join the averages, and the rest of the way is projected with those.

Draws are held as departures from the chain ladder's projection, so they centre on its reserve.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.methods.ladder_errors import link_risks
from reserving.ranges.model import RangeInputs, Ranges
from reserving.ranges.models.bootstraps.outcomes import BySegment, simulate
from reserving.ranges.models.ladder import NEEDS, Ladder, ladder
from reserving.ranges.models.mack import mack
from reserving.ranges.models.merz_wuthrich import next_year


def mack_bootstrap(inputs: RangeInputs, scaled: bool = False) -> Ranges:
    """The bootstrap's ranges. If `scaled`, the same draws are centred on the selected reserves."""
    chain, analytic = ladder(inputs), mack(inputs).horizons["ultimate"].total
    answered = np.isfinite(analytic.mean + analytic.std_error)
    answered &= ~chain.development.links.has_intercept.any(axis=1)
    model = _Model.of(chain, inputs)
    samplers = ((row, model.row(row).draw) for row in np.flatnonzero(answered).tolist())
    horizons = simulate("mack_bootstrap", inputs, samplers, scaled)
    return Ranges(horizons, f"{NEEDS}, and no intercepts", chain.measure)


@dataclass(frozen=True)
class _Model(BySegment):
    """A segment's links, with the tail as the last. Shapes are given without the segment's axis."""

    residuals: Floats
    """The pool, with NaN in the places that are not used."""
    loads: Floats
    """(origin, link): what a residual in each place adds to the factor."""
    factors: Floats
    factor_errors: Floats
    powers: Floats
    starts: Floats
    now: Floats
    later: Floats
    pull: Floats
    """(origin, link), like the three above and `variances`. See `NextYear`."""
    variances: Floats
    opening: Floats
    tail_decay: Floats
    unpaid: Floats
    """(horizon, origin): the chain ladder's own."""
    discounts: Floats | None
    """(origin, cell)."""

    @classmethod
    def of(cls, chain: Ladder, inputs: RangeInputs) -> _Model:
        risks = link_risks(chain.triangles, chain.measure, chain.development)
        year, live = next_year(chain, risks), risks.ahead > 0
        powers = np.broadcast_to(risks.powers, risks.factors.shape)
        errors = np.where(live.any(axis=1), np.sqrt(risks.factor_variances), 0.0)
        residuals, loads = _residuals(chain, powers[:, None, :-1])
        unpaid = np.where(chain.triangles.present, chain.unpaid, 0.0)
        discounts = inputs.discounts
        discounted = [] if discounts is None else [unpaid * discounts.by_origin]
        variances = risks.variances[:, None] * divide(risks.exposed, risks.ahead)
        return cls(
            residuals=residuals,
            loads=np.pad(loads, ((0, 0), (0, 0), (0, 1))) * errors[:, None],
            factors=risks.factors,
            factor_errors=errors,
            powers=powers,
            starts=risks.starts,
            now=year.now,
            later=year.later,
            pull=year.pull,
            variances=np.where(live, variances, 0.0),
            opening=risks.opening,
            tail_decay=chain.development.tail.decay,
            unpaid=np.stack([unpaid, unpaid, *discounted], axis=1),
            discounts=None if discounts is None else discounts.of_cells(chain.measure),
        )

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Unpaid losses, shaped (horizon, origin, draw)."""
        pool, tail = self.residuals[np.isfinite(self.residuals)], len(self.factors) - 1
        gaps = np.zeros((*self.unpaid.shape, size))
        ultimate, one_year = gaps[:2]
        young = self.opening > 0
        first = np.repeat(self.starts[young, :1], size, axis=1)
        gaps[:, young] = _noise(rng, first, self.opening[young, None])
        if self.discounts is not None:
            gaps[2] *= self.discounts[:, :1]
        for link, factor in enumerate(self.factors.tolist()):
            rows = np.flatnonzero(self.now[:, link] + self.later[:, link] > 0)
            start, before = self.starts[rows, link, None], ultimate[rows]
            now, later = self.now[rows, link, None], self.later[rows, link, None]

            # 1. What the factor's error and process error add, in the next year and after it.
            error, losses = self._factor_error(link, pool, rng, size), start + before
            variances = self.variances[rows, link, None] * np.abs(losses) ** self.powers[link]
            means = losses * (factor + (now + later) * error)
            noise_now, noise_later = (_noise(rng, means, part * variances) for part in (now, later))
            added = (now + later) * losses * error + noise_now + noise_later
            ultimate[rows] = factor * before + added
            if self.discounts is not None:
                gaps[2, rows] += self.discounts[rows, link + 1, None] * (ultimate[rows] - before)

            # 2. What the next year shows of that, and how far it moves the factor.
            losses = start + one_year[rows]
            if link == tail:
                # Each year settles the same share of the doubt about the tail as of the tail.
                added = noise_now + np.sqrt(1 - self.tail_decay) * losses * error
            else:
                added = noise_now + now * losses * error
                added += later * losses * (self.pull[rows, link] @ added)
            one_year[rows] = factor * one_year[rows] + added
        return gaps + self.unpaid[..., None]

    def _factor_error(self, link: int, pool: Floats, rng: np.random.Generator, size: int) -> Floats:
        """From resampled residuals. It is normal for a factor with no ratios, such as the tail."""
        loads = self.loads[self.loads[:, link] != 0, link]
        if len(loads) and len(pool):
            return loads @ pool[rng.integers(len(pool), size=(len(loads), size))]
        return self.factor_errors[link] * rng.standard_normal(size)


def _residuals(chain: Ladder, powers: Floats) -> tuple[Floats, Floats]:
    """The ratios' residuals with mean 0 and variance 1, and each one's part in its factor's error.

    The squares of a link's parts add to 1, so that its factor has the variance that Mack gives it.
    """
    cumulative, weights = chain.triangles.amounts[chain.measure], chain.development.links.weights
    x, y = cumulative[..., :-1], cumulative[..., 1:]
    used = (weights > 0) & (x > 0) & np.isfinite(y)
    loads = np.where(used, weights * x ** (1 - powers / 2), 0.0)
    ratios = divide(y, x)
    information = np.where(used, weights * x ** (2 - powers), 0.0)
    average = divide(sum_where(information * ratios, used), information.sum(axis=1))
    residuals = _standardised((ratios - average[:, None]) * x ** (1 - powers / 2), used, axis=1)
    known = used & (np.abs(residuals) > 0) & (used.sum(axis=1, keepdims=True) > 1)
    mean = divide(sum_where(residuals, known, (1, 2)), known.sum(axis=(1, 2)))
    pool = _standardised(residuals - mean[:, None, None], known, axis=(1, 2))
    return pool, divide(loads, np.sqrt((loads**2).sum(axis=1, keepdims=True)), 0.0)


def _standardised(values: Floats, known: Bools, axis: int | tuple[int, int]) -> Floats:
    """The known values over their root mean square, and NaN elsewhere."""
    squares = np.where(known, values**2, 0.0).sum(axis=axis, keepdims=True)
    size = np.sqrt(divide(squares, known.sum(axis=axis, keepdims=True)))
    return np.where(known, divide(values, size), np.nan)


def _noise(rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
    """Gamma outcomes less their means. A negative mean takes the noise of its size."""
    sizes = np.abs(means)
    shapes = finite(sizes**2 / variances, 0.0)
    return np.where(shapes > 0, sizes * (rng.standard_gamma(shapes) / shapes - 1), 0.0)
