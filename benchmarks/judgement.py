"""The steps of two valuations of 100 CAS segments, each with judgement of its own and without.

It is the time of the steps alone, so nothing that every run pays, such as starting Prefect, hides
a difference. Reading and checking the assumptions is counted.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

from benchmarks.measure import at_most
from reserving.assumptions import Assumptions
from reserving.assumptions.listing import listing
from reserving.steps.review import Review
from reserving.valuation import selection_file
from tests.paths import CLRD
from tests.reserving.development.books import cas_table, cells

SEGMENTS = 100
PAIRS = 3
VALUATIONS = ("1996-12-31", "1997-12-31")
AVERAGES = ("volume", "simple", "least_squares", "median")


def factors_tail_and_window(n: int) -> dict[str, Any]:
    factors = {"paid": {"12": 1.8 + n / 500, "24": 1.3 + n / 1000}}
    return {
        "development": {"periods": 3 + n % 5, "factors": factors},
        "tail": {"paid": 1.02 + n / 2000, "reported": 1 + n / 5000},
    }


def every_kind(n: int) -> dict[str, Any]:
    """Those, with its own average, exclusion, loss ratios, trend, weights and discount rate."""
    block = factors_tail_and_window(n)
    block["development"] |= {
        "average": AVERAGES[n % 4],
        "exclude": [{"origin": 1993 + n % 2, "age": 12, "reason": "One large claim"}],
    }
    young = {"up_to_months": 24, "weights": {"reported_bf": 1}}
    weights = {"paid_chain_ladder": 1 + n % 3, "reported_chain_ladder": 2}
    return block | {
        "expected": {"loss_ratio": 0.6 + n / 500, "trend": n / 2000, "level_of": 1996},
        "selection": {"weights": weights, "by_age": [young]},
        "cashflows": {"rate": 0.02 + n / 10_000},
    }


def one_origin(n: int) -> dict[str, Any]:
    own = {"development": {"periods": 3 + n % 5}, "tail": {"paid": 1.02 + n / 2000}}
    return {"origins": {str(1988 + n % 9): own}}


CASES: dict[str, tuple[Callable[[int], dict[str, Any]], float]] = {
    "own factors, tail and window": (factors_tail_and_window, 1.5),
    "own judgement of every kind": (every_kind, 1.5),
    "an [origins] block each": (one_origin, 2),
}


def main() -> None:
    table = cas_table(CLRD)
    written = table.groupby("segment")["paid"].min()
    names = written.index[written > 0][:SEGMENTS]
    data = [cells(table[table["segment"].isin(names)], day) for day in VALUATIONS]

    def seconds(*documents: dict[str, Any]) -> float:
        start, prior = time.process_time(), None
        for own, document in zip(data, documents, strict=True):
            review = Review(own, Assumptions(document), prior=prior)
            review.tables()
            listing(review.assumptions)
            selection_file.decode(selection_file.encode(review["selection"]))
            prior = review.as_prior()
        return time.process_time() - start

    def stated(block: Callable[[int], dict[str, Any]], revision: int = 0) -> dict[str, Any]:
        return {"segments": {segment: block(n + revision) for n, segment in enumerate(names)}}

    def over_none(*documents: dict[str, Any]) -> float:
        return statistics.median(seconds(*documents) / seconds({}, {}) for _ in range(PAIRS))

    print(f"With no judgement: {seconds({}, {}):.1f} s")
    for name, (block, target) in CASES.items():
        ratio = over_none(stated(block), stated(block))
        at_most(f"{SEGMENTS} segments with {name}, over none", ratio, target)
    # To tell judgement from refit, the second valuation then also runs the first's assumptions.
    revised = over_none(stated(factors_tail_and_window), stated(factors_tail_and_window, 1))
    at_most("own factors, tail and window, all revised at the second valuation", revised, 1.5)
