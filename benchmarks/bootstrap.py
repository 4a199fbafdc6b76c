"""The bootstrap's speed per segment against chainladder's, at 1,000 draws. The target is 40 times.

Ours fits the model and draws both horizons, by origin and in total. The peer draws the ultimate
alone, and only for a few segments, as it takes one triangle at a time.
"""

import time
import warnings

import numpy as np
import pandas as pd

from reserving.arrays import quietly
from reserving.ranges.bootstrap import bootstrap
from reserving.steps.ranges import range_inputs
from tests.helpers import PLAIN, review
from tests.paths import CLRD

DRAWS = 1000
PEER_SEGMENTS = 10


def main() -> None:
    import chainladder

    data = pd.read_csv(CLRD)
    positive = data.groupby(["GRCODE", "LOB"])["CumPaidLoss"].transform("min") > 0
    data = data[positive]
    book = review(data, f"{PLAIN}\n[simulation]\ndraws = {DRAWS}")
    steps = [book[name] for name in ("tail", "projections", "joint", "selection")]
    batches = [
        range_inputs(triangles, book.assumptions, *values)
        for triangles, *values in zip(book["triangles"].batches, *steps, strict=True)
    ]
    start = time.process_time()
    with quietly():
        means = [bootstrap(batch).horizons["ultimate"].total.mean for batch in batches]
    count = np.isfinite(np.concatenate(means)).sum()
    ours = (time.process_time() - start) / count

    def peer(rows: pd.DataFrame) -> float:
        triangle = chainladder.Triangle(
            rows, "AccidentYear", "DevelopmentYear", "CumPaidLoss", cumulative=True
        )
        start = time.process_time()
        resampled = chainladder.BootstrapODPSample(n_sims=DRAWS, random_state=0)
        chainladder.Chainladder().fit(resampled.fit_transform(triangle)).ibnr_.sum("origin")
        return time.process_time() - start

    segments = [rows for _, rows in data.groupby(["GRCODE", "LOB"])][: PEER_SEGMENTS + 1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = np.mean([peer(rows) for rows in segments][1:])  # The first warms it up.
    print(f"ReserveFlow: {1000 * ours:.1f} ms a segment, over {count} CAS segments")
    print(f"chainladder: {1000 * theirs:.1f} ms a segment, over {PEER_SEGMENTS} of them")
    print(f"Ratio: {theirs / ours:.0f} (target 40)")


if __name__ == "__main__":
    main()
