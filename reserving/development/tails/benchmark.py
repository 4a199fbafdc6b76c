"""The tail of the industry's benchmark for the line, from wherever the triangle ends."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, Ints
from reserving.development.tails.candidate import Candidate, TailInputs


def benchmark_tail(inputs: TailInputs) -> Candidate:
    benchmark, grid = inputs.peers[inputs.measure].benchmark, inputs.triangles.grid
    if benchmark is None:
        return Candidate(np.full(len(inputs.triangles.segments), np.nan))
    return Candidate(benchmark.tail(grid.last_age), benchmark.factors(grid.ages))


def or_benchmark(inputs: TailInputs, factor: Floats, to_age: Ints | None = None) -> Floats:
    """A default factor from the triangle's end, or the benchmark's for a segment that relies on it.

    The factor is to ultimate, unless each segment has an age in `to_age`.
    """
    benchmark = inputs.peers[inputs.measure].benchmark
    if benchmark is None or not benchmark.used.any():
        return factor
    reached = 1.0 if to_age is None else benchmark.developed(to_age[:, None])[:, 0]
    return np.where(
        benchmark.used, reached * benchmark.tail(inputs.triangles.grid.last_age), factor
    )
