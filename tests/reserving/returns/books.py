"""Reviews that make every return, and their views once each is seen to reconcile."""

import pandas as pd

from expectations.returns import largest_gaps
from reserving.methods.registry import all_methods
from tests.helpers import review, rows
from tests.reserving.close.books import EXACT
from warehouse.schema.tables import result_tables, to_arrow

ALL = {"returns": {"make": ["solvency_ii", "ifrs17", "schedule_p", "us_gaap"]}}
QUICK = {"simulation": {"draws": 50}}
METHODS = {n: m for n, m in all_methods().items() if not m.is_slow or n == "joint"}
NULL_BY_LAYOUT = [
    *("company", "currency", "segment_name", "accident_year", "development_year", "reason"),
    *("one_year", "two_year", "claim_count"),
]


def made(*triangles, as_of=None, prior=None, **sections):
    """A review of these triangles on the plain chain ladder, with all the returns."""
    data = pd.concat(triangles).dropna(axis=1, how="all")
    return review(data, EXACT | ALL | QUICK | sections, as_of, prior, methods=METHODS)


def views(done):
    """The returns' views as the warehouse has them. Each reconciles, and explains every NULL."""
    tables = done.tables("ledger", "returns")
    gaps = largest_gaps(tables)
    assert (gaps["gap"] < 1e-12).all(), gaps[gaps["gap"] >= 1e-12]
    typed = {
        name: to_arrow(result_tables()[name], frame).to_pandas(date_as_object=False)
        for name, frame in tables.items()
    }
    for name in done.result("returns").tables.keys() - {"findings"}:
        frame = typed[name]
        unknown = frame.drop(columns=NULL_BY_LAYOUT, errors="ignore").isna().any(axis=1)
        assert not unknown.any() or frame.loc[unknown, "reason"].notna().all(), name
    return typed


def at(frame, year_end, **where):
    """The rows of a development view at one year-end, by accident year. Earlier years are 0."""
    own = rows(frame, year_end=pd.Timestamp(year_end), **where)
    return own.set_index(own["accident_year"].fillna(0).astype(int))


def movement(tables, name="present_value", reinsurance="net", **where):
    """The IFRS 17 items that are not nil, for all or some classes."""
    own = rows(tables["ifrs17_movements"], reinsurance=reinsurance, **where)
    totals = own.groupby("item")[name].sum()
    return totals[totals.abs() > 1e-9].to_dict()


def value(payments, rate):
    """Yearly payments, each made in the middle of its year."""
    return sum(amount / (1 + rate) ** (year + 0.5) for year, amount in enumerate(payments))


def warned(tables):
    found = tables.get("findings")
    return set() if found is None else set(found.loc[found["severity"] == "warning", "rule"])
