"""A year's losses in a layer that applies to each occurrence."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr, ndtri

from reserving.assumptions.sections.risk.cover_terms import Severity
from reserving.core.arrays import Floats

_MOST_DRAWN = 200
"""In a year with more occurrences in the layer, each of this many stands for several."""
_BLOCK = 5_000


def layer_losses(
    rng: np.random.Generator,
    severity: Severity,
    expected: Floats,
    level: Floats,
    attachment: float,
    limit: float,
) -> Floats:
    """The total in the layer for each draw, from a Poisson number of occurrences.

    A draw has its own `expected` number from the ground up, and its own `level` of sizes. Only the
    occurrences that reach the layer are drawn.
    """
    reaching = _chance_above(severity, attachment / level)
    counts = rng.poisson(expected * reaching)
    drawn, totals = np.minimum(counts, _MOST_DRAWN), np.zeros(len(counts))
    for start in range(0, len(counts), _BLOCK):
        block = np.arange(start, min(start + _BLOCK, len(counts)))
        draw = np.repeat(block, drawn[block])
        sizes = level[draw] * _size_exceeded(severity, reaching[draw] * (1 - rng.random(len(draw))))
        totals += np.bincount(draw, np.clip(sizes - attachment, 0, limit), len(totals))
    if (counts > drawn).any():
        # Scaling a sample up would overstate its noise, so its distance from the mean is scaled by
        # the square root. That keeps the total's mean and variance.
        scale = np.where(counts > drawn, counts / _MOST_DRAWN, 1.0)
        mean = drawn * _mean_in_layer(severity, level, attachment, limit) / reaching
        totals = np.where(counts > drawn, scale * mean + np.sqrt(scale) * (totals - mean), totals)
    return np.maximum(totals, 0)


def _chance_above(severity: Severity, size: Floats) -> Floats:
    """The chance that an occurrence exceeds a size."""
    excess, mean = np.maximum(size - severity.threshold, 1e-300), severity.mean - severity.threshold
    if shape := severity.pareto_shape:
        return (1 + excess / (mean * (shape - 1))) ** -shape
    sigma = _sigma(severity)
    return ndtr((np.log(mean) - np.log(excess)) / sigma - sigma / 2)


def _size_exceeded(severity: Severity, chance: Floats) -> Floats:
    """The reverse of `_chance_above`."""
    mean = severity.mean - severity.threshold
    if shape := severity.pareto_shape:
        return severity.threshold + mean * (shape - 1) * (chance ** (-1 / shape) - 1)
    sigma = _sigma(severity)
    return severity.threshold + mean * np.exp(-sigma * (ndtri(chance) + sigma / 2))


def _mean_in_layer(severity: Severity, level: Floats, attachment: float, limit: float) -> Floats:
    """The mean loss in the layer for each occurrence from the ground up."""
    above_top = _mean_above(severity, (attachment + limit) / level) if limit < np.inf else 0.0
    return level * (_mean_above(severity, attachment / level) - above_top)


def _mean_above(severity: Severity, size: Floats) -> Floats:
    """The mean amount by which an occurrence exceeds a size."""
    excess, mean = np.maximum(size - severity.threshold, 1e-300), severity.mean - severity.threshold
    below, chance = np.maximum(severity.threshold - size, 0), _chance_above(severity, size)
    if shape := severity.pareto_shape:
        return below + (mean + excess / (shape - 1)) * chance
    sigma = _sigma(severity)
    return (
        below + mean * ndtr((np.log(mean) - np.log(excess)) / sigma + sigma / 2) - excess * chance
    )


def _sigma(severity: Severity) -> float:
    """The lognormal's parameter, for the part of a size that is above the threshold."""
    deviation = (severity.cv or 0.0) * severity.mean / (severity.mean - severity.threshold)
    return float(np.sqrt(np.log1p(deviation**2)))
