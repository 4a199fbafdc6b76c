"""The claims behind each large difference between actual and expected losses."""

from __future__ import annotations

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import origin_labels

_PLACE = ["segment", "origin", "measure"]


def claims(figures: Figures) -> pd.DataFrame:
    """The rows of claim_movements with each origin's `label`, the largest difference first."""
    rows = figures.report_data.view("claim_movements")
    size = rows["difference"].abs() * rows["segment"].map(figures.likeness.rates).astype(float)
    rows = rows.assign(label=origin_labels(rows, figures.origin_months), size=-size)
    return rows.sort_values(["size", *_PLACE, "rank"]).drop(columns="size")


def surprises(figures: Figures) -> pd.DataFrame:
    """A row for each large difference, with its `claims` and the `rest` of its movement."""
    rows = claims(figures)
    texts = [f"{row.claim} ({figures.money(row.amount, True)})" for row in rows.itertuples()]
    groups = rows.assign(text=pd.array(texts, dtype="str")).groupby(_PLACE, sort=False)
    table = groups[["label", "actual", "difference"]].first()
    table["claims"] = groups["text"].agg(", ".join)
    table["rest"] = table["actual"] - groups["amount"].sum()
    return table.reset_index()
