"""Factors, tail, chain ladder, Cape Cod and Mack on the 779 CAS segments, warm.

Both sides do paid and reported, start from triangles in memory and end with arrays. Where
the curve does not fit, neither looks for another tail.
"""

import numpy as np

from benchmarks import peer
from benchmarks.measure import at_least, fastest
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import ignore_float_warnings
from reserving.development.averaging import Averaging
from reserving.development.link_ratios import fill_gaps
from reserving.development.tails.candidate import Candidate, TailChoices, TailInputs
from reserving.development.tails.choice import CANDIDATES
from reserving.methods.chain_ladder import chain_ladder
from reserving.methods.expected_loss import cape_cod
from reserving.methods.method import Inputs
from reserving.steps.develop.tail import complete_pattern
from reserving.steps.step import segment_settings
from reserving.valuation.formulas import ultimate
from tests.helpers import review
from tests.paths import CLRD

CONFIG = {"development": {"credibility": False}, "tail": {"method": "exponential"}}


def main() -> None:
    book = review(CLRD, CONFIG)
    batches, pools = book["triangles"].batches, book["pool"]

    def ours() -> list[np.ndarray]:
        found = []
        with ignore_float_warnings():
            for batch, pool in zip(batches, pools, strict=True):
                no_tail = Candidate(
                    np.ones(len(batch.segments)), decay=np.zeros(len(batch.segments))
                )
                settings, grid = segment_settings(batch, book.assumptions), batch.grid
                judgement = settings.section(lambda s: s.development)
                choices = TailChoices.of(settings.section(lambda s: s.tail))
                links = {
                    m: fill_gaps(Averaging.of(judgement, m, grid).links(batch.amounts[m], grid))
                    for m in MEASURES
                }
                for measure in MEASURES:
                    given = TailInputs(batch, measure, links, choices, pool.peers)
                    tails = {"exponential": CANDIDATES["exponential"](given), "guarded": no_tail}
                    developed = {measure: complete_pattern(given, tails, settings)}
                    inputs = Inputs.of(batch, developed, settings)
                    methods = chain_ladder(measure, inputs), cape_cod(measure, inputs)
                    ultimates = [ultimate(m.formulas, batch.latest) for m in methods]
                    if measure == "paid":
                        found.append([links[measure].factor, *ultimates])
        return [np.concatenate(parts) for parts in zip(*found, strict=True)]

    data = peer.cas_data()
    theirs = peer.triangles(data)
    losses, premium = theirs[list(MEASURES)], theirs["premium"].latest_diagonal
    mine, other = fastest(ours), fastest(lambda: peer.core(losses, premium))

    # Where the triangle and premium are positive and every factor is above 1, both must agree.
    names = np.concatenate([batch.segments for batch in batches]).tolist()
    order = [names.index(name) for name in theirs.index["segment"]]
    factors, *ultimates = (values[order] for values in ours())
    developed, *expected, _ = peer.core(losses, premium)
    positive = data.groupby("segment")[["paid", "premium"]].min().min(axis=1) > 0
    alike = positive[theirs.index["segment"]].to_numpy() & (factors > 1.0001).all(axis=1)
    np.testing.assert_allclose(factors[alike], developed.ldf_.values[alike, 0, 0, :9])
    for own, peers in zip(ultimates, expected, strict=True):
        np.testing.assert_allclose(own[alike], peers.values[alike, 0, :, 0], rtol=1e-6)
    print(f"ReserveFlow {mine:.3f} s, chainladder {other:.3f} s; equal on {alike.sum()} segments")
    at_least("times as fast as chainladder", other / mine, 20)
