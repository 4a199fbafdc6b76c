"""Timing a call or a whole process, and printing a figure beside its target."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from tasks.server.environment import NO_TELEMETRY
from tests.paths import ROOT

MISSED: list[str] = []
_SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    own_gigabytes: float
    """The memory of the process without its children."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def fastest(work: Callable[[], object], times: int = 5) -> float:
    """Seconds for the quickest of several calls."""
    taken = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return min(taken)


def median_ratio(
    work: Callable[[int], Cost], yardstick: Callable[[int], Cost], pairs: int
) -> float:
    """The median of the times' ratios over several pairs. Each call is given its pair's number.

    A pair is run back to back, since a machine's speed drifts.
    """
    ratios = []
    for pair in range(pairs):
        against, cost = yardstick(pair), work(pair)
        ratios.append(cost.seconds / against.seconds)
        print(f"  {cost} against {against}: {ratios[-1]:.2f}", flush=True)
    return statistics.median(ratios)


def python(*words: object) -> Cost:
    """Wall time of a Python process, and the peak memory of it and its children together."""
    start, peak, own = time.perf_counter(), 0, 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen([sys.executable, *map(str, words)], cwd=ROOT, stdout=log, stderr=log)
        while True:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                sizes = [member.memory_info().rss for member in family]
                peak, own = max(peak, sum(sizes)), max(own, sizes[0])
            with contextlib.suppress(psutil.TimeoutExpired):
                code = process.wait(_SAMPLE_SECONDS)
                break
        if code:
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode())
    return Cost(time.perf_counter() - start, peak / 1e9, own / 1e9)


def reserveflow(*words: object) -> Cost:
    return python("-m", "reserveflow", *words)


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    """A folder to work in, with a Prefect home of its own, no server and no telemetry."""
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ.update(NO_TELEMETRY)
        os.environ["PREFECT_HOME"] = str(Path(folder) / "prefect")
        try:
            yield Path(folder)
        finally:
            os.environ.clear()
            os.environ.update(before)


def at_least(what: str, figure: float, target: float) -> None:
    _show(what, figure, f"at least {target:g}", figure >= target)


def at_most(what: str, figure: float, target: float) -> None:
    _show(what, figure, f"at most {target:g}", figure <= target)


def _show(what: str, figure: float, target: str, met: bool) -> None:
    if not met:
        MISSED.append(what)
    print(f"{'met   ' if met else 'MISSED'} {what}: {figure:.2f} (target {target})", flush=True)
