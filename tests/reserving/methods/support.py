"""Samples, and short ways to read results, for the tests of methods."""

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.data.cells import Cells
from reserving.data.measures import AMOUNTS
from reserving.data.triangles import month_ends
from reserving.steps.review import Review
from tests.helpers import rows
from tests.paths import PEER_DATA

NO_CREDIBILITY = {"credibility": False}


def plain(data, **sections):
    """A review with the textbook chain ladder, but for the keys given by section."""
    config = {"development": NO_CREDIBILITY, "tail": {"method": "none"}}
    config |= {name: config.get(name, {}) | keys for name, keys in sections.items()}
    return Review(_cells(data), Assumptions(config))


def _cells(data):
    """An annual long table as ingest would give it. That takes longer than the methods."""
    data = data.assign(segment=data.get("segment", "all"))
    data = data.sort_values(["segment", "origin", "age_months"], ignore_index=True)
    origin = (12 * (data["origin"].to_numpy() - 1970)).astype("datetime64[M]")
    valued = month_ends(origin.astype(int) + data["age_months"].to_numpy() - 1)
    cells = data.reindex(columns=list(AMOUNTS)).astype(float)
    cells = cells.assign(segment=data["segment"], origin=origin.astype("datetime64[us]"))
    cells = cells.assign(age_months=data["age_months"], valuation_date=valued, file="test", row=1)
    segments = pd.DataFrame({"segment": data["segment"].unique(), "origin_months": 12})
    segments = segments.assign(company=None, line=None, basis="accident")
    return Cells(cells["valuation_date"].max().date(), cells, segments)


def table(result, step, name, **where):
    return rows(result.tables(step)[name], **where)


def estimates(result, method, column="ultimate", **where):
    step = "joint" if method == "joint" else "projections"
    return table(result, step, "estimates", method=method, **where)[column].to_numpy()


def total(result, method):
    step = "joint" if method == "joint" else "projections"
    return table(result, step, "estimate_totals", method=method).iloc[0]


def messages(result, step, rule):
    found = result.tables(step).get("findings")
    return [] if found is None else list(rows(found, rule=rule)["message"])


def paid_and_reported(name):
    """One of the peer's samples with paid and incurred losses, as a long table."""
    frame = pd.read_csv(PEER_DATA / f"{name}.csv", encoding="utf-8-sig")
    ages = 12 * (frame["development"] - frame["origin"] + 1)
    frame = frame.assign(age_months=ages, reported=frame["incurred"])
    return frame[["origin", "age_months", "paid", "reported"]]


def square(frame, column):
    return frame.pivot(index="origin", columns="age_months", values=column).to_numpy(
        float, copy=True
    )


def diagonal(triangle):
    return np.array([row[np.isfinite(row)][-1] for row in triangle])


def from_factors(factors, first=1000.0):
    """Cumulative rows in which every origin develops by exactly these factors."""
    row = first * np.cumprod([1, *factors])
    return [list(row[: len(row) - origin]) for origin in range(len(row))]


def vector(peer_triangle):
    return np.nan_to_num(np.asarray(peer_triangle.values, dtype=float)).ravel()
