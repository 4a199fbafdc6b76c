"""Finding classes that were renamed, merged or split without a word in `[mapping]`.

The sign is a history that another segment, or the sum of several, had until it vanished.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, Ints

_TOLERANCE = 0.005
"""Two histories are the same if their differences add to no more than this share of them."""
_FEWEST_AMOUNTS = 3
_MOST_TRIED_IN_FULL = 10
_MOST_CANDIDATES = 60


def histories(cells: pd.DataFrame) -> pd.DataFrame:
    """A row a segment, and a column for each measure, origin and age."""
    keys = ["segment", "origin", "age_months"]
    amounts = cells.drop_duplicates(keys).set_index(keys)[["paid", "reported"]]
    return amounts.unstack(keys[1:]).dropna(axis=1, how="all")


def premiums(cells: pd.DataFrame) -> pd.DataFrame:
    """A row a segment, and a column for each origin. It is the history that a diagonal has."""
    latest = cells.sort_values("age_months").groupby(["segment", "origin"])["premium"].last()
    return latest.unstack().dropna(axis=1, how="all")


def sums_of(wholes: pd.DataFrame, parts: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Each of the histories `wholes` that is the sum of some of `parts`, with those parts.

    They are compared in the cells that both sides have.
    """
    wholes, parts = wholes.align(parts, join="inner", axis=1)
    amounts = parts.fillna(0.0).to_numpy(dtype=float)
    for name, whole in zip(wholes.index, wholes.to_numpy(dtype=float), strict=True):
        known = np.isfinite(whole)
        if np.count_nonzero(whole[known]) >= _FEWEST_AMOUNTS:
            chosen = _subset(whole[known], amounts[:, known])
            if len(chosen):
                yield name, parts.index[chosen].tolist()


def _subset(whole: Floats, parts: Floats) -> Ints:
    """The rows of `parts` that add up to `whole`, or none."""
    size, sizes = np.abs(whole).sum(), np.abs(parts).sum(axis=1)
    possible = np.flatnonzero((sizes > 0) & (parts.sum(axis=1) <= size * (1 + _TOLERANCE)))
    possible = possible[np.argsort(np.abs(sizes[possible] - size))][:_MOST_CANDIDATES]
    count = len(possible)
    if count == 0:
        return possible
    if count <= _MOST_TRIED_IN_FULL:
        choices = (np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1
    else:
        from scipy.optimize import lsq_linear

        fitted = lsq_linear(parts[possible].T / size, whole / size, (0, 1), method="bvls").x
        choices = np.vstack([np.eye(count, dtype=int), fitted > 0.5])
    gaps = np.abs(choices @ parts[possible] - whole).sum(axis=1)
    best = int(gaps.argmin())
    return np.sort(possible[(choices[best] > 0) & (gaps[best] <= _TOLERANCE * size)])
