"""Valuing many books at once by the default, each on its own data, and scoring the results."""

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import ignore_float_warnings
from reserving.methods.default import FALLBACKS
from reserving.methods.registry import all_methods
from reserving.ranges.floor import floored, never_falls
from reserving.ranges.models.selected import selected
from reserving.steps.review import Review
from reserving.steps.risk.ranges import range_inputs
from tests.reserving.development.books import cells

GIVEN = {"paid only": ["reported"], "reported only": ["paid"], "both": []}
"""What a book may be given, and the measures that it then lacks."""
ALONE = "[pool]\nborrow = false\n"


def with_each_measure(table: pd.DataFrame) -> pd.DataFrame:
    """Each book three times: with paid losses only, with reported only, and with both."""
    table = table[["book", "line", "origin", "age_months", "paid", "reported", "premium"]]
    return pd.concat(
        table.assign(segment=table["book"] + "|" + given).drop(columns=lacking)
        for given, lacking in GIVEN.items()
    )


def default_estimates(table: pd.DataFrame, config: str = ALONE) -> pd.DataFrame:
    """The selected ultimate and its 90% range, by `book` and by what it was `given`."""
    methods = {name: method for name, method in all_methods().items() if name in FALLBACKS}
    review = Review(cells(table), Assumptions.parse(config), methods=methods)
    steps = (review[name] for name in ("tail", "projections", "joint", "selection"))
    found = []
    for triangles, *values in zip(review["triangles"].batches, *steps, strict=True):
        inputs = range_inputs(triangles, review.assumptions, *values)
        with ignore_float_warnings():
            unpaid = selected(inputs).horizons["ultimate"].total
            low, high = floored(unpaid, never_falls(triangles)).quantile([0.05, 0.95]).T
        to_date = triangles.total(triangles.latest.paid_to_date)
        ultimate = triangles.total(inputs.selection.ultimate)
        found.append(triangles.by_segment(ultimate=ultimate, p5=to_date + low, p95=to_date + high))
    estimates = pd.concat(found, ignore_index=True)
    estimates[["book", "given"]] = estimates["segment"].str.split("|", expand=True)
    return estimates


def score(books: pd.DataFrame) -> pd.Series:
    """Scores of books with `ultimate`, `p5`, `p95`, `paid` to date and the ultimate `outcome`.

    The ratio is of the books that went on to pay anything. One without a range counts as missed.
    """
    reserve, outcome = books["ultimate"] - books["paid"], books["outcome"] - books["paid"]
    scores = {
        "books": len(books),
        "reserve / outcome": (reserve / outcome)[outcome > 0].median(),
        "inside range": books["outcome"].between(books["p5"], books["p95"]).mean(),
        "above range": np.mean(books["outcome"] > books["p95"]),
    }
    return pd.Series(scores)


def show(title: str, books: pd.DataFrame, *keys: str) -> None:
    table = books.groupby(list(keys), observed=True).apply(score).astype({"books": int})
    print(f"\n{title}\n{table.round(2).to_string()}")
