"""Small books whose triangles follow one pattern exactly, so that their reserves are known."""

import pandas as pd

from expectations.ledger import largest_gaps
from tests.helpers import review
from tests.reserving.movement.books import quick_review

PAID, REPORTED = (0.4, 0.7, 0.9, 1.0), (0.7, 0.9, 1.0, 1.0)
EXACT = {
    "data": {"components": True},
    "development": {"credibility": False},
    "tail": {"method": "none"},
    "selection": {"weights": {"paid_chain_ladder": 1}},
}
YEARS = range(2020, 2025)
CLOSE_STEPS = ("ledger", "ledger_movement", "allocation", "ledger_cashflows")


def triangle(name="Motor", reinsurance="gross", ultimate=1000.0, years=YEARS, **labels):
    """Cells to the end of 2024. With 1,000 a year: 1,000 unpaid, of it 600 case and 400 IBNR."""
    ultimates = ultimate if isinstance(ultimate, dict) else dict.fromkeys(years, ultimate)
    return pd.DataFrame(
        {
            "segment": name,
            "reinsurance": reinsurance,
            "component": "loss",
            "origin": year,
            "valuation_date": f"{year + age}-12-31",
            "paid": amount * PAID[min(age, 3)],
            "reported": amount * REPORTED[min(age, 3)],
            **labels,
        }
        for year, amount in ultimates.items()
        for age in range(2025 - year)
    )


def close(*triangles, as_of=None, prior=None, ranges=False, **sections):
    """A review of these triangles. To be quick, it has no ranges unless they are asked for."""
    data = pd.concat(triangles).dropna(axis=1, how="all")
    return (review if ranges else quick_review)(data, EXACT | sections, as_of, prior)


def views(done, *further):
    """The close's views, once every identity among them is seen to hold."""
    tables = done.tables(*CLOSE_STEPS, *further)
    tables["reserves"] = done.tables("selection")["reserves"]
    gaps = largest_gaps(tables)
    assert (gaps["gap"] < 1e-9).all(), gaps[gaps["gap"] >= 1e-9]
    return tables


def totals(done, amount="unpaid", **where):
    """Gross, ceded and net of some rows of the ledger."""
    ledger = done["ledger"].table
    for column, value in where.items():
        ledger = ledger[ledger[column] == value]
    return [ledger[f"{basis}_{amount}"].sum(min_count=1) for basis in ("gross", "ceded", "net")]


def warnings(done):
    """The rules of the close's warnings."""
    found = views(done).get("findings")
    return set() if found is None else set(found.loc[found["severity"] != "info", "rule"])


def quota_share(share=0.25, **terms):
    return {"name": "QS", "kind": "quota_share", "share": share, **terms}


def stop_loss(**terms):
    return {"name": "SL", "kind": "stop_loss", **terms}


def adjustment(**terms):
    return {"name": "Hail", "origin": 2024, "valuation_date": "2024-12-31", **terms}


def booked(net_unpaid, **terms):
    return {"valuation_date": "2024-12-31", "net_unpaid": net_unpaid, **terms}
