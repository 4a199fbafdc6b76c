"""Reserving many simulated squares at once. They are cumulative, shaped (draw, origin, age)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reserving.assumptions.sections.selecting.development import Average
from reserving.core.arrays import Bools, Floats, finite, ignore_float_warnings
from reserving.development.link_ratios import fit_links

_BLOCK = 500_000


def blocks(draws: int, cells: int) -> Iterator[int]:
    """Numbers of draws that bound memory."""
    block = max(_BLOCK // cells, 1)
    return (min(block, draws - start) for start in range(0, draws, block))


def complete(squares: Floats, known: Bools, average: Average = "volume") -> Floats:
    """The squares, with the cells that are not `known` projected from those that are.

    A link that the known cells give no factor for adds nothing.
    """
    seen = np.where(known, squares, np.nan)
    with ignore_float_warnings():
        links = fit_links(seen, np.ones((len(squares), 1, 1)) * known[:, 1:], average)
    return project(squares, known, finite(links.factor, 1.0), links.intercept)


def project(squares: Floats, known: Bools, factors: Floats, intercepts: Floats) -> Floats:
    """The squares, with the cells that are not `known` grown by each (draw, link)'s line."""
    projected = np.where(known, squares, np.nan)
    for link in range(known.shape[1] - 1):
        grown = projected[..., link] * factors[:, link, None] + intercepts[:, link, None]
        projected[..., link + 1] = np.where(known[:, link + 1], squares[..., link + 1], grown)
    return projected
