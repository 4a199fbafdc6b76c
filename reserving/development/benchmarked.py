"""A selected development that knows its industry benchmark, and runs off as that does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reserving.core.arrays import Bools
from reserving.development.benchmarks.benchmark import Benchmark
from reserving.development.selected import Development


def with_benchmark(development: Development, benchmark: Benchmark | None) -> Development:
    """The development with its benchmark, which is marked as `used` where the tail rests on it.

    A tail that is the benchmark's keeps the benchmark's shape. One rate of decay would not do, as
    most of a young triangle's pattern is in its tail.
    """
    if benchmark is None:
        return development
    tail, pattern = development.tail, development.pattern
    by_default = benchmark.used & ((tail.method == "guarded") | tail.failed)
    is_its_tail = by_default | ((tail.method == "benchmark") & ~tail.failed)
    if is_its_tail.any() and pattern.ages[-1] == pattern.tail_age:
        run_off = np.where(is_its_tail[:, None], benchmark.run_off(pattern.tail_age), np.nan)
        pattern = replace(pattern, run_off=run_off)
    fills_gap = benchmark.used & (tail.from_age > pattern.tail_age) & ~development.is_supplied
    benchmark = replace(benchmark, used=is_its_tail | fills_gap)
    return replace(development, pattern=pattern, benchmark=benchmark)


def young_on_benchmark(developments: Mapping[str, Development]) -> Bools:
    """The young segments whose tail, of paid or of reported losses, rests on their benchmark."""
    found = np.zeros(len(developments["paid"].is_supplied), dtype=bool)
    for development in developments.values():
        if development.benchmark is not None:
            found |= development.benchmark.used & development.benchmark.young
    return found
