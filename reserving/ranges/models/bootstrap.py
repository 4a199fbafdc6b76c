"""The over-dispersed Poisson bootstrap, to ultimate and over one year. Li (2017), Sections 3.2-3.5.

Each draw resamples Pearson residuals into a new triangle, refits it, and draws the future from
that fit. For one year, only the next year is drawn: it is added to the real triangle, which is
reserved again (Ohlsson and Lauzeningks, 2009).

Every segment has a random stream of its own, so segments take turns and the draws are the vector.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.assumptions.sections.ranges import Process
from reserving.core.arrays import Bools, Floats, divide, increments, take
from reserving.ranges.model import HORIZONS, Forecast, RangeInputs, Ranges
from reserving.ranges.models import odp
from reserving.ranges.models.ladder import ladder
from reserving.ranges.models.odp_fit import OdpFit, fit_odp
from reserving.ranges.process import draw
from reserving.ranges.simulated import KEPT_OUTCOMES, Simulated, Tabulated, generator
from reserving.ranges.summary import BY_ORIGIN, PERCENTILES

_LEVELS = [PERCENTILES[name] for name in BY_ORIGIN]
_BLOCK = 32_000
"""Origins times draws worked at once. It suits the processor's cache, and bounds memory."""
_LEAST_VOLUME = 0.25
"""A drawn volume near zero gives any factor at all, so it is held to this share of the real one."""
_OFTEN = 0.05
_WILD = 3
NEEDS = f"{odp.NEEDS}, and losses steady enough to keep its error within {_WILD} times odp's"


@dataclass(frozen=True)
class _Segment:
    """One segment's fit, with what reserving it again needs. See `Ladder.weights_a_year_on`."""

    fit: OdpFit
    residuals: Floats
    cumulative: Floats
    loss: Floats
    old: Floats
    new: Floats
    tail_decay: Floats


def bootstrap(inputs: RangeInputs) -> Ranges:
    chain, simulation = ladder(inputs), inputs.settings.simulation
    fit, triangles, draws = fit_odp(chain), chain.triangles, simulation.draws
    cumulative = triangles.amounts[chain.measure]
    old, new = chain.weights_a_year_on(inputs.settings.development)
    batch = _Segment(
        fit,
        _residuals(fit, cumulative),
        np.nan_to_num(cumulative),
        np.nan_to_num(triangles.latest.loss[chain.measure]),
        old,
        new * (fit.covered == 1)[..., None],
        chain.development.tail.decay,
    )
    count, origins = triangles.present.shape
    moments = np.full((2, 2, count), np.nan)
    outcomes = np.full((2, count, min(draws, KEPT_OUTCOMES)), np.nan)
    by_origin = np.full((2, count, origins, 2 + len(_LEVELS)), np.nan)
    held = np.zeros(count)
    for row in np.flatnonzero(np.isfinite(fit.dispersion)):
        rng = generator(simulation.seed, "bootstrap", triangles.segments[row])
        total, by_origin[:, row], held[row] = _simulate(
            take(batch, row), rng, inputs.settings.ranges.process, draws
        )
        moments[:, :, row], outcomes[:, row] = (total.mean, total.std_error), total.outcomes

    errors = fit.errors()
    wild = moments[1, 0] > _WILD * np.sqrt(
        errors.total_process + errors.total_parameter
    ) + 1e-9 * np.abs(fit.level).sum(axis=1)
    moments[..., wild], outcomes[:, wild], by_origin[:, wild], held[wild] = (
        np.nan,
        np.nan,
        np.nan,
        0,
    )
    horizons = {
        horizon: Forecast(
            Simulated(moments[0, i], moments[1, i], outcomes[i], draws),
            Tabulated(own[..., 0], own[..., 1], _LEVELS, own[..., 2:]),
        )
        for i, (horizon, own) in enumerate(zip(HORIZONS, by_origin, strict=True))
    }
    messages = [
        f"The {chain.measure} losses are thin for their noise: in {share:.0%} of the bootstrap's "
        f"draws a factor's volume was held up to {_LEAST_VOLUME:.0%} of the real one. Treat its "
        "mean and range as rough."
        for share in held[held > _OFTEN]
    ]
    unstable = triangles.flag(held > _OFTEN, "bootstrap_unstable", "info", messages)
    return Ranges(horizons, NEEDS, chain.measure, {"findings": unstable})


def _residuals(fit: OdpFit, cumulative: Floats) -> Floats:
    """Pearson residuals, NaN for cells left out and those that the model fits by construction."""
    means = fit.means[..., :-1]
    residuals = divide(increments(cumulative) - means, np.sqrt(np.abs(means)))
    used = np.pad(fit.weights > 0, ((0, 0), (0, 0), (1, 0)), constant_values=True)
    free = np.abs(residuals) > 1e-7 * np.sqrt(fit.dispersion)[:, None, None]
    return np.where(used & free, residuals, np.nan)


def _simulate(
    segment: _Segment, rng: np.random.Generator, process: Process, draws: int
) -> tuple[Simulated, Floats, float]:
    """By horizon: the totals, and each origin's moments and percentiles. Then the share held."""
    fit, origins = segment.fit, len(segment.loss)
    pool = segment.residuals[np.isfinite(segment.residuals)]
    if len(pool) < 2 or np.ptp(pool) == 0:
        pool = np.array([-1.0, 1.0])
    pool = (pool - pool.mean()) * np.sqrt(fit.dispersion) / pool.std()

    block, held = max(_BLOCK // origins, 250), 0
    totals, sums = np.empty((2, draws)), np.zeros((2, origins))
    kept = np.empty((2, origins, min(draws, KEPT_OUTCOMES)))
    for start in range(0, draws, block):
        size = min(block, draws - start)
        losses, factors, low = _refit(fit, pool, rng, size)
        unpaid = _run_off(segment, losses, factors, rng, process)
        totals[:, start : start + size] = unpaid.sum(axis=1)
        room = kept[..., start : start + size]
        room[...] = unpaid[..., : room.shape[-1]]
        sums += unpaid.sum(axis=2)
        held += low
    own = Simulated.of(kept.reshape(2 * origins, -1))
    table = np.column_stack([sums.ravel() / draws, own.std_error, own.quantile(_LEVELS)])
    return Simulated.of(totals), table.reshape(2, origins, -1), held / draws


def _refit(
    fit: OdpFit, pool: Floats, rng: np.random.Generator, size: int
) -> tuple[Floats, Floats, int]:
    """The latest losses (origin, draw) and the factors (link, draw) of resampled triangles."""
    seen = fit.done * fit.level[:, None] * fit.shares
    scale, index = np.sqrt(np.abs(seen)), np.uint16 if len(pool) < 2**16 else np.uint32
    noise = np.zeros((len(seen), size))
    start, added = np.zeros((2, len(fit.fitted), size))
    for age, rows in enumerate(_spans(seen[:, :-1] != 0)):
        picks = rng.integers(len(pool), size=(rows.stop - rows.start, size), dtype=index)
        cells = pool.take(picks)
        cells *= scale[rows, age, None]
        if age:
            start[age - 1] = fit.weights[:, age - 1] @ noise
            added[age - 1] = fit.weights[rows, age - 1] @ cells
        noise[rows] += cells

    factors = np.repeat(fit.factors[:, None], size, axis=1)
    expected = (fit.weights * np.cumsum(seen, axis=1)[:, :-2]).sum(axis=0)
    own = np.flatnonzero(fit.fitted & (expected > 0) & (fit.factors[:-1] != 1))
    volume, least = expected[own, None] + start[own], _LEAST_VOLUME * expected[own, None]
    factors[own] += (added[own] - (factors[own] - 1) * start[own]) / np.maximum(volume, least)
    others = fit.factor_variances > 0
    others[own] = False
    spread = np.sqrt(fit.factor_variances[others, None])
    factors[others] += spread * rng.standard_normal((len(spread), size))
    return noise + seen.sum(axis=1)[:, None], factors, int((volume < least).any(axis=0).sum())


def _run_off(
    segment: _Segment, losses: Floats, factors: Floats, rng: np.random.Generator, process: Process
) -> Floats:
    """Unpaid losses to ultimate and over one year, shaped (horizon, origin, draw).

    Noise is drawn on the size of a mean and added to it, so a negative mean keeps its sign.
    """
    fit, dispersion, size = segment.fit, float(segment.fit.dispersion), losses.shape[1]
    year, left = (fit.covered[:, None] * part for part in (fit.soon - fit.done, 1 - fit.soon))
    shares = _shares(factors)
    level = losses * _per(fit.done @ shares)

    x, next_year = segment.cumulative[:, :-1], np.zeros(losses.shape)
    emerged = np.where(fit.done[:, 1:-1] > 0, segment.loss[:, None] - x, 0.0)
    volume, added = np.zeros((2, x.shape[1], size))
    volume += (segment.old * x + segment.new * (segment.loss[:, None] - emerged)).sum(0)[:, None]
    added += (segment.old * np.diff(segment.cumulative) + segment.new * emerged).sum(0)[:, None]
    for cell, rows in enumerate(_spans(year != 0)):
        means = year[rows, cell, None] * level[rows] * shares[cell]
        sizes = np.abs(means)
        payments = means + (draw(process, rng, sizes, dispersion) - sizes)
        if 0 < cell <= len(volume):
            volume[cell - 1] += segment.new[rows, cell - 1] @ next_year[rows]
            added[cell - 1] += segment.new[rows, cell - 1] @ payments
        next_year[rows] += payments
    sizes = np.abs(level) * (np.abs(left) @ np.abs(shares))
    later = level * (left @ shares) + (draw(process, rng, sizes, dispersion) - sizes)

    again = np.repeat(fit.factors[:, None], size, axis=1)
    again[:-1] = np.where(fit.fitted[:, None] & (volume > 0), 1 + added * _per(volume), again[:-1])
    # Each year settles the same share of the doubt about the tail as of the tail itself.
    again[-1] += np.sqrt(1 - segment.tail_decay) * (factors[-1] - again[-1])
    shares = _shares(again)
    level = (segment.loss[:, None] + next_year) * _per((fit.done + year) @ shares)
    return np.stack([later, level * (left @ shares)]) + (next_year + fit.case[:, None])


def _shares(factors: Floats) -> Floats:
    """Each cell's share, in units of the losses at the first age."""
    shares = np.ones((len(factors) + 1, factors.shape[1]))
    shares[1:] = factors - 1
    shares[2:] *= np.cumprod(factors[:-1], axis=0)
    return shares


def _per(amounts: Floats) -> Floats:
    return 1 / np.where(amounts == 0, np.inf, amounts)


def _spans(marked: Bools) -> list[slice]:
    """For each column, the rows from its first mark to its last."""
    first = marked.argmax(axis=0)
    last = (len(marked) - marked[::-1].argmax(axis=0)) * marked.any(axis=0)
    return list(map(slice, first.tolist(), last.tolist()))
