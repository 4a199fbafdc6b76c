"""Simulated books, and the part of the CAS data that the default may be scored on."""

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.periods import parse_valuation_date
from reserving.data.cells import Cells
from reserving.data.measures import AMOUNTS
from reserving.data.triangles import month_ends
from reserving.steps.review import Review
from tests.helpers import as_prior, long_table, rows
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


def cells(table, as_of=None):
    """An annual long table as cells. Going round the readers keeps these many reviews quick."""
    years = table["origin"].to_numpy() - 1970
    origin = years.astype("datetime64[Y]").astype("datetime64[M]")
    valued = month_ends(origin.astype(int) + table["age_months"].to_numpy() - 1)
    frame = table.assign(origin=origin.astype("datetime64[us]"), valuation_date=valued)
    day = parse_valuation_date(as_of) if as_of else frame["valuation_date"].max().date()
    frame = frame[frame["valuation_date"] <= pd.Timestamp(day)]
    frame = frame.assign(segment=frame.get("segment", "all"), line=frame.get("line"))
    segments = frame[["segment", "line"]].drop_duplicates().astype("str")
    frame = frame.reindex(columns=["segment", "origin", "age_months", *AMOUNTS])
    frame = frame.astype(dict.fromkeys(AMOUNTS, float))
    return Cells(day, frame, segments.assign(company=None, origin_months=12, basis="accident"))


def review(table, config="", as_of=None, prior=None, **given):
    prior = prior and as_prior(prior)
    return Review(cells(table, as_of), Assumptions.parse(config), prior=prior, **given)


def factors(review, segment, measure="paid"):
    """The selected factors, ending with the tail."""
    table = review.tables("tail")["factors"]
    return rows(table, segment=segment, measure=measure)["factor"].to_numpy()


def ultimates(review, segment):
    return rows(review.tables("selection")["reserves"], segment=segment)["ultimate"].to_numpy()


def cas_table(path):
    """A CAS file as a long table. Of the later one, companies with an odd code are held out."""
    table = pd.read_csv(path).rename(columns={"IncurLoss": "IncurredLosses"})
    if path == CLRD_2025:
        table = table[table["GRCODE"] % 2 == 0]
    columns = {
        "segment": table["GRCODE"].astype("str") + "/" + table["LOB"],
        "line": table["LOB"],
        "origin": table["AccidentYear"],
        "age_months": 12 * table["DevelopmentLag"],
        "paid": table["CumPaidLoss"],
        "reported": table["IncurredLosses"] - table["BulkLoss"],
        "carried": table["IncurredLosses"],
        "premium": table["EarnedPremNet"],
    }
    return pd.DataFrame(columns)
