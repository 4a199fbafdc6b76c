"""The over-dispersed Poisson bootstrap, to ultimate and over one year. Li (2017), Sections 3.2-3.5.

Each draw resamples Pearson residuals into a new triangle, refits it, and draws the future from
that fit. For one year, only the next year is drawn: it is added to the real triangle, which is
reserved again (Ohlsson and Lauzeningks, 2009).

Stored versions are verified against these draws, so keep the order in which they are taken.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from reserving.assumptions.sections.risk.ranges import Process
from reserving.core.arrays import Bools, Floats, Ints, divide, increments, sum_where
from reserving.core.progress import counted
from reserving.ranges.model import RangeInputs, Ranges
from reserving.ranges.models import odp
from reserving.ranges.models.bootstraps.outcomes import BySegment, Sampler, simulate
from reserving.ranges.models.ladder import Ladder, ladder
from reserving.ranges.models.odp_fit import OdpFit, fit_odp
from reserving.ranges.process import draw

_LEAST_VOLUME = 0.25
"""A drawn volume near zero gives any factor at all, so it is held to this share of the real one."""
_OFTEN = 0.05
_WILD = 3
NEEDS = f"{odp.NEEDS}, and losses steady enough to keep its error within {_WILD} times odp's"


def bootstrap(inputs: RangeInputs, scaled: bool = False) -> Ranges:
    """The bootstrap's ranges. If `scaled`, the same draws are centred on the selected reserves."""
    chain = ladder(inputs)
    fit, triangles = fit_odp(chain), chain.triangles
    past, future = _Past.of(fit, chain), _Future.of(fit, chain, inputs)
    held = np.zeros(len(triangles.segments))

    def sample(
        row: int, past: _Past, future: _Future, rng: np.random.Generator, size: int
    ) -> Floats:
        losses, factors, low = past.refit(rng, size)
        held[row] += low / inputs.settings.simulation.draws
        return future.run_off(losses, factors, rng, inputs.settings.ranges.process)

    def samplers(answered: Bools) -> Iterator[tuple[int, Sampler]]:
        for row in counted(np.flatnonzero(answered).tolist()):
            yield row, partial(sample, row, past.row(row), future.row(row))

    horizons = simulate("bootstrap", inputs, samplers(np.isfinite(fit.dispersion)), scaled=False)
    errors, drawn = fit.errors(), horizons["ultimate"].total
    limit = _WILD * np.sqrt(errors.total_process + errors.total_parameter)
    answered = drawn.std_error <= limit + 1e-9 * np.abs(fit.level).sum(axis=1)
    if scaled:
        return Ranges(
            simulate("bootstrap", inputs, samplers(answered), scaled), NEEDS, chain.measure
        )

    often = answered & (held > _OFTEN + 1e-12)
    messages = [
        f"The {chain.measure} losses are thin for their noise: in {share:.0%} of the bootstrap's "
        f"draws a factor's volume was held up to {_LEAST_VOLUME:.0%} of the real one. Treat its "
        "mean and range as rough."
        for share in held[often]
    ]
    unstable = triangles.flag(often, "bootstrap_unstable", "info", messages)
    horizons = {horizon: forecast.only(answered) for horizon, forecast in horizons.items()}
    return Ranges(horizons, NEEDS, chain.measure, {"findings": unstable})


@dataclass(frozen=True)
class _Past(BySegment):
    """What resampling a segment's triangle needs. Shapes are given without the segment's axis."""

    residuals: Floats
    """The pool, with NaN in the places that are not used."""
    scales: Floats
    """(age, origin): what turns a residual into losses."""
    spans: Ints
    """(age, 2): the origins from the first with a cell at that age to the last."""
    weights: Floats
    """(link, origin)."""
    volumes: Floats
    """(link,): each factor's fitted volume. It is infinite for one that is not resampled."""
    losses: Floats
    factors: Floats
    factor_errors: Floats
    """(link + 1,): of the tail and other factors that are not resampled; otherwise zero."""

    @classmethod
    def of(cls, fit: OdpFit, chain: Ladder) -> _Past:
        seen = fit.done * fit.means
        marked = seen[..., :-1] != 0
        last = (marked.shape[1] - marked[:, ::-1].argmax(axis=1)) * marked.any(axis=1)
        volumes = (fit.weights * np.cumsum(seen, axis=2)[..., :-2]).sum(axis=1)
        is_resampled = fit.fitted & (volumes > 0) & (fit.factors[:, :-1] != 1)
        variances = np.where(np.pad(is_resampled, ((0, 0), (0, 1))), 0.0, fit.factor_variances)
        return cls(
            residuals=_residuals(fit, chain.triangles.amounts[chain.measure]),
            scales=np.sqrt(np.abs(seen)).mT.copy(),
            spans=np.stack([marked.argmax(axis=1), last], axis=-1),
            weights=fit.weights.mT.copy(),
            volumes=np.where(is_resampled, volumes, np.inf),
            losses=seen.sum(axis=2),
            factors=fit.factors,
            factor_errors=np.sqrt(np.maximum(variances, 0.0)),
        )

    def refit(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats, int]:
        """The latest losses (origin, draw) and the factors (link, draw) of resampled triangles,
        and the number of draws in which a volume was held up.
        """
        pool = self.residuals[np.isfinite(self.residuals)]
        index = np.uint16 if len(pool) < 2**16 else np.uint32
        noise = np.zeros((len(self.losses), size))
        start, added = np.empty((2, len(self.weights), size))
        for age, (first, last) in enumerate(self.spans.tolist()):
            cells = pool.take(rng.integers(len(pool), size=(last - first, size), dtype=index))
            cells *= self.scales[age, first:last, None]
            if age:
                np.dot(self.weights[age - 1], noise, out=start[age - 1])
                np.dot(self.weights[age - 1, first:last], cells, out=added[age - 1])
            noise[first:last] += cells
        noise += self.losses[:, None]

        added -= (self.factors[:-1, None] - 1) * start
        volume, least = start + self.volumes[:, None], _LEAST_VOLUME * self.volumes[:, None]
        is_low = volume < least
        held = int(np.count_nonzero(is_low.any(axis=0)))
        factors = self.factors[:, None].repeat(size, axis=1)
        factors[:-1] += added / (np.maximum(volume, least) if held else volume)
        if len(others := self.factor_errors.nonzero()[0]):
            normal = rng.standard_normal((len(others), size))
            factors[others] += self.factor_errors[others, None] * normal
        return noise, factors, held


def _residuals(fit: OdpFit, cumulative: Floats) -> Floats:
    """Pearson residuals, centred and scaled to the dispersion, shaped (segment, cell).

    They are NaN for cells left out and those that the model fits by construction. A segment with
    no two different ones gets a pair of equal size.
    """
    means, root = fit.means[..., :-1], np.sqrt(fit.dispersion)[:, None]
    residuals = divide(increments(cumulative) - means, np.sqrt(np.abs(means)))
    used = np.pad(fit.weights > 0, ((0, 0), (0, 0), (1, 0)), constant_values=True)
    pool = np.where(used, residuals, np.nan).reshape(len(used), -1)
    pool = np.where(np.isfinite(pool) & (np.abs(pool) > 1e-7 * root), pool, np.nan)
    pool = np.pad(pool, ((0, 0), (0, 2)), constant_values=np.nan)
    too_few = ~(np.fmax.reduce(pool, axis=1) > np.fmin.reduce(pool, axis=1))
    pool[too_few] = np.nan
    pool[too_few, -2:] = -1.0, 1.0
    known = np.isfinite(pool)
    pool -= (sum_where(pool, known) / known.sum(axis=1))[:, None]
    return pool * root / np.sqrt(sum_where(pool**2, known) / known.sum(axis=1))[:, None]


@dataclass(frozen=True)
class _Future(BySegment):
    """What drawing a segment's future, and reserving it again in a year, need."""

    dispersion: Floats
    done: Floats
    year: Floats
    left: Floats
    """(origin, cell), like the two above: the shares that are past, in the next year, and later."""
    losses: Floats
    case: Floats
    factors: Floats
    new: Floats
    """(link, origin): the weights of the ratios that the year completes."""
    volumes: Floats
    additions: Floats
    """(link,), like `volumes`: next year's factor is 1 + this / that, before the year's losses.
    The volume is NaN where the factor stays as it is."""
    tail_decay: Floats
    discounts: Floats | None
    """(origin, cell)."""
    later_discounts: Floats | None
    """(origin,): the average of `discounts` over what is paid after the next year."""
    discounted_case: Floats | None

    @classmethod
    def of(cls, fit: OdpFit, chain: Ladder, inputs: RangeInputs) -> _Future:
        cumulative = np.nan_to_num(chain.triangles.amounts[chain.measure])
        losses = np.nan_to_num(chain.triangles.latest.loss[chain.measure])
        old, new = chain.weights_a_year_on()
        new = new * (fit.covered == 1)[..., None]
        x, latest = cumulative[..., :-1], losses[..., None]
        emerged = np.where(fit.done[..., 1:-1] > 0, latest - x, 0.0)
        volumes = (old * x + new * (latest - emerged)).sum(axis=1)
        left = fit.covered[..., None] * (1 - fit.soon)
        cells = later = case = None
        if inputs.discounts is not None:
            cells = inputs.discounts.of_cells(chain.measure)
            sizes = np.abs(left * fit.shares[:, None])
            later = divide((sizes * cells).sum(axis=2), sizes.sum(axis=2), 1.0)
            case = fit.case * inputs.discounts.by_origin
        return cls(
            dispersion=fit.dispersion,
            done=fit.done,
            year=fit.covered[..., None] * (fit.soon - fit.done),
            left=left,
            losses=losses,
            case=fit.case,
            factors=fit.factors,
            new=new.mT,
            volumes=np.where(fit.fitted, volumes, np.nan),
            additions=(old * np.diff(cumulative) + new * emerged).sum(axis=1),
            tail_decay=chain.development.tail.decay,
            discounts=cells,
            later_discounts=later,
            discounted_case=case,
        )

    def run_off(
        self, losses: Floats, factors: Floats, rng: np.random.Generator, process: Process
    ) -> Floats:
        """Unpaid losses, shaped (horizon, origin, draw), from resampled losses and factors."""
        # 1. The means of next year's cells, and of all that each origin pays later.
        shares = _shares(factors)
        level = _quotient(losses, self.done @ shares)
        cell, origin = self.year.T.nonzero()
        means = level[origin] * shares[cell]
        means *= self.year[origin, cell, None]
        later = level * (self.left @ shares)

        # 2. Process error. It is drawn on a mean's size, so a negative mean keeps its sign.
        sizes = np.concatenate(
            [np.abs(means), np.abs(level) * (np.abs(self.left) @ np.abs(shares))]
        )
        noise = _noise(process, rng, sizes, float(self.dispersion), cell)
        payments, later_noise = means + noise[: len(cell)], noise[len(cell) :]
        whose = origin == np.arange(len(losses))[:, None]
        next_year = whose.astype(float) @ payments

        # 3. The reserve that the chain ladder sets at the end of the year.
        again = _shares(self._factors_again(factors, payments, origin, cell))
        emerged = (self.done + self.year) @ again
        reserve = _quotient(self.losses[:, None] + next_year, emerged) * (self.left @ again)

        next_year += self.case[:, None]
        found = [later + later_noise + next_year, reserve + next_year]
        if self.discounts is not None:
            assert self.later_discounts is not None and self.discounted_case is not None
            value = (whose * self.discounts[origin, cell]) @ payments
            value += level * ((self.left * self.discounts) @ shares)
            value += self.later_discounts[:, None] * later_noise
            found.append(value + self.discounted_case[:, None])
        return np.array(found)

    def _factors_again(self, factors: Floats, payments: Floats, origin: Ints, cell: Ints) -> Floats:
        """Next year's factors, once these payments in these cells have joined the triangle."""
        ends, weights = np.arange(1, len(self.new) + 1)[:, None], self.new[:, origin]
        volume = (weights * (cell < ends)) @ payments + self.volumes[:, None]
        added = (weights * (cell == ends)) @ payments + self.additions[:, None]
        again = np.empty(factors.shape)
        again[:-1] = np.where(volume > 0, 1 + added / volume, self.factors[:-1, None])
        # Each year settles the same share of the doubt about the tail as of the tail itself.
        again[-1] = self.factors[-1] + np.sqrt(1 - self.tail_decay) * (
            factors[-1] - self.factors[-1]
        )
        return again


def _noise(
    process: Process, rng: np.random.Generator, sizes: Floats, dispersion: float, cell: Ints
) -> Floats:
    """Outcomes less their means. The negative binomial's two stages are drawn cell by cell."""
    if process != "negative_binomial":
        return draw(process, rng, sizes, dispersion) - sizes
    parts = np.split(sizes, np.flatnonzero(np.diff(cell, append=-1)) + 1)
    return np.concatenate([draw(process, rng, part, dispersion) for part in parts]) - sizes


def _shares(factors: Floats) -> Floats:
    """Each cell's share, in units of the losses at the first age."""
    reached = np.empty((len(factors) + 1, factors.shape[1]))
    reached[0] = 1.0
    for link, factor in enumerate(factors):
        np.multiply(reached[link], factor, out=reached[link + 1])
    reached[1:] = reached[:-1] * (factors - 1)
    return reached


def _quotient(amounts: Floats, divisors: Floats) -> Floats:
    """As `divide` with a default of zero, and quicker where no divisor is zero."""
    return amounts / divisors if divisors.all() else divide(amounts, divisors, 0.0)
