"""The rows of a ledger while it is being drawn up, in each class's own currency.

A frame of rows has the columns of `LABELS`, and paid, reported and ultimate amounts for each of
gross, ceded and net, such as `net_paid`. An amount that the data does not give is NaN. `segment`
is the row's leading segment, which its settings and findings go by.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.findings import Severity, findings
from reserving.core.periods import month_start, origin_label

BASES = ("gross", "ceded", "net")
LEVELS = ("paid", "reported", "ultimate")
CLASS = ["reserving_class", "currency"]
"""What identifies a class. One that is written in two currencies is reserved as two."""
KEY = [*CLASS, "origin", "component"]
LABELS = [*KEY, "company", "line", "origin_months", "segment", "kind", "reason"]
ROUNDING = 1e-9


def amounts(rows: pd.DataFrame, basis: str) -> Floats:
    """The paid, reported and ultimate amounts of gross, ceded or net, shaped (row, 3)."""
    return rows[[f"{basis}_{level}" for level in LEVELS]].to_numpy(dtype=float, copy=True)


def columns(basis: str, values: Floats) -> dict[str, Floats]:
    """The reverse of `amounts`."""
    return {f"{basis}_{level}": values[:, i] for i, level in enumerate(LEVELS)}


def published_columns(basis: str, values: Floats, rates: Floats) -> dict[str, Floats]:
    """Paid, case, IBNR, unpaid and ultimate in the reporting currency, from `amounts`."""
    paid, reported, ultimate = values.T
    parts = {
        "paid": paid,
        "case": reported - paid,
        "ibnr": ultimate - reported,
        "unpaid": ultimate - paid,
        "ultimate": ultimate,
    }
    # Adding zero turns the negative zero of a nil recovery into a plain one.
    return {f"{basis}_{name}": amount * rates + 0.0 for name, amount in parts.items()}


def unpaid(rows: pd.DataFrame, basis: str) -> Floats:
    return (rows[f"{basis}_ultimate"] - rows[f"{basis}_paid"]).to_numpy(dtype=float)


def ibnr_rows(like: pd.DataFrame, gross: Floats, net: Floats, **labels: Any) -> pd.DataFrame:
    """New rows that hold IBNR alone. They have the labels of `like`, apart from those given."""
    rows = like[LABELS].assign(**labels).astype({"reason": "str"}).reset_index(drop=True)
    held: dict[str, Floats] = {}
    for basis, ibnr in zip(BASES, (gross, gross - net, net), strict=True):
        held |= columns(basis, np.column_stack([0 * ibnr, 0 * ibnr, ibnr]))
    return rows.join(pd.DataFrame(held))


def is_of_family(components: pd.Series, *families: str) -> Bools:
    """Which components are one of these, or a part of one, as "alae large" is of "alae"."""
    names = [name for name in components.unique() if name.split(" ")[0] in families]
    return components.isin(names).to_numpy()


def loss_order(rows: pd.DataFrame) -> Ints:
    """The order in which a row stands for its class: losses, their parts, then the rest."""
    component = rows["component"]
    order = (component != "loss").to_numpy(dtype=int) + is_of_family(component, "alae", "salvage")
    return np.asarray(order + 3 * (rows["kind"] != "projection").to_numpy())


def losses_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[np.argsort(loss_order(rows), kind="stable")]


def group_numbers(rows: pd.DataFrame, keys: Iterable[str]) -> Ints:
    """A number from 0 for each row, the same for rows that agree in these columns."""
    numbers = np.zeros(len(rows), dtype=np.int64)
    for key in keys:
        codes, values = pd.factorize(rows[key])
        numbers = pd.factorize(numbers * (len(values) + 1) + codes + 1)[0]
    return numbers


def origin_months(rows: pd.DataFrame) -> Ints:
    """Each row's origin as a month number."""
    return rows["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)


def flag(
    rows: pd.DataFrame, where: Any, rule: str, severity: Severity, text: str, amount: Any = np.nan
) -> pd.DataFrame:
    """A finding for each segment with a marked row. `{}` in the text lists the origins."""
    if not np.any(where):
        return findings(rule, severity, [])
    marked = rows[["segment", "origin", "origin_months"]].assign(amount=amount)[where]
    marked = marked.sort_values("origin")
    labels: defaultdict[str, dict[str, None]] = defaultdict(dict)
    places = (marked["segment"], origin_months(marked), marked["origin_months"])
    for segment, month, size in zip(*(place.tolist() for place in places), strict=True):
        labels[segment][origin_label(month_start(month), int(size))] = None
    totals = marked.groupby("segment")["amount"].sum(min_count=1)
    messages = [text.replace("{}", _listed(list(labels[segment]))) for segment in totals.index]
    return findings(rule, severity, messages, totals.index, None, totals)


def _listed(labels: list[str]) -> str:
    if len(labels) > 4:
        return f"{len(labels)} origins from {labels[0]} to {labels[-1]}"
    return ", ".join(labels)
