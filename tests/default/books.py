"""Simulated books, and the part of the CAS data that the default may be scored on."""

import numpy as np
import pandas as pd

from tests.helpers import long_table, rows
from tests.paths import CLRD_2025

PAID = (2.0, 1.4, 1.15, 1.06, 1.02)


def book(name, line="motor", factors=PAID, noise=0.3, scale=1.0, years=6, seed=None):
    """Paid losses whose growth is noisy. Reported is a third of the way to the last age's paid."""
    random = np.random.default_rng(list(name.encode()) if seed is None else seed)
    growth = (np.array(factors) - 1) * random.lognormal(-(noise**2) / 2, noise, (6, 5))
    paid = scale * 100 * np.cumprod(np.column_stack([np.ones(6), 1 + growth]), axis=1)
    reported = paid + (1.05 * paid[:, -1:] - paid) / 3
    paid, reported = (
        [row[: years - i] for i, row in enumerate(v[:years])] for v in (paid, reported)
    )
    table = long_table(2007 - years, premium=500 * scale, paid=paid, reported=reported)
    return table.assign(segment=name, line=line)


def peers(count, **options):
    return pd.concat(book(f"peer{n}", **options) for n in range(count))


def factors(review, segment, measure="paid"):
    """The selected factors, ending with the tail."""
    table = review.tables("tail")["factors"]
    return rows(table, segment=segment, measure=measure)["factor"].to_numpy()


def ultimates(review, segment):
    return rows(review.tables("selection")["reserves"], segment=segment)["ultimate"].to_numpy()


def tuning_data():
    """Companies with an even code. What became of the others is held out."""
    table = pd.read_csv(CLRD_2025)
    return table[table["GRCODE"] % 2 == 0]
