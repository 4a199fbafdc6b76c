"""The bootstrap at 1,000 draws a segment, on the CAS segments whose payments are all positive.

Ours fits the model and draws both horizons, by origin and in total. The peer draws the ultimate
alone, and only for the largest segments, as it takes one triangle at a time.
"""

import time

import numpy as np

from benchmarks import peer
from benchmarks.measure import at_least, at_most
from reserving.core.arrays import ignore_float_warnings
from reserving.ranges.models.bootstraps.odp import bootstrap
from reserving.steps.risk.ranges import range_inputs
from tests.helpers import PLAIN, review

PEER_SEGMENTS = 10
PAIRS = 3


def main() -> None:
    data = peer.cas_data()
    data = data[data.groupby("segment")["paid"].transform("min") > 0]
    cells = data[["segment", "AccidentYear", "DevelopmentYear", "paid"]]
    book = review(cells, f"{PLAIN}\n[simulation]\ndraws = {peer.DRAWS}")
    steps = [book[name] for name in ("tail", "projections", "joint", "selection")]
    ((triangles, *values),) = zip(book["triangles"].batches, *steps, strict=True)
    inputs = range_inputs(triangles, book.assumptions, *values)
    largest = data.groupby("segment")["paid"].sum().nlargest(PEER_SEGMENTS).index
    given = [peer.triangles(data[data["segment"] == name])["paid"] for name in largest]
    peer.bootstrap(given[0])

    ratios = []
    for _ in range(PAIRS):
        start = time.process_time()
        with ignore_float_warnings():
            means = bootstrap(inputs).horizons["ultimate"].total.mean
        count, middle = np.isfinite(means).sum(), time.process_time()
        draws = np.array([peer.bootstrap(triangle) for triangle in given])
        ours, theirs = (middle - start) / count, (time.process_time() - middle) / PEER_SEGMENTS
        ratios.append(theirs / ours)
        print(f"  A segment: ours {1000 * ours:.1f} ms (of {count}), theirs {1000 * theirs:.0f} ms")
    at_least("times as fast as chainladder", float(np.median(ratios)), 100)
    own = means[[triangles.segments.tolist().index(name) for name in largest]]
    error = draws.std(axis=1) * np.sqrt(2 / peer.DRAWS)
    gap = np.abs(own - draws.mean(axis=1)) / error
    at_most("largest gap between the means, in Monte Carlo errors", gap.max(), 4)
