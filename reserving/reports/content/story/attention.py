"""Which segments need a reviewer's attention, and why. docs/report.md states the tests."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.periods import month_number
from reserving.methods.registry import all_methods
from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import among
from reserving.reports.content.wording import capital, percent, percentile

_BOOK_SHARE = 0.1
_LADDERS = ["paid_chain_ladder", "reported_chain_ladder"]
_TO_CHECK = {
    "missing_origin": "An origin is missing from the data.",
    "no_recent_origin": "The data has no recent origin.",
    "origin_dropped": "An origin has left the data.",
    "origin_without_reserve": "A young origin has no reserve.",
    "override_stale": "An override is out of date.",
    "selection_empty": "An origin has no estimate from the chosen methods.",
    "ultimate_below_reported": "An ultimate is well below reported losses.",
}
"""In a few words, each result that an actuary would not sign."""


def attention(figures: Figures) -> pd.DataFrame:
    """The segments that fail a test, with their `reasons` and the largest `amount` in question.

    Those with a result that an actuary would not sign come first. After that the order is by
    amount, compared in the reporting currency.
    """
    rows = pd.concat(_tests(figures), ignore_index=True).assign(can_be_signed=True)
    rows = pd.concat([_unsignable(figures), rows[rows["amount"].round(figures.decimals) > 0]])
    rows["size"] = -rows["amount"] * rows["segment"].map(figures.likeness.rates).astype(float)
    rows = rows.sort_values(["can_be_signed", "size", "segment"], kind="stable")
    segments = rows.groupby("segment", sort=False)
    return segments.agg(amount=("amount", "first"), reasons=("text", list))


def _unsignable(figures: Figures) -> pd.DataFrame:
    found = figures.unsignable[among(figures.unsignable["segment"], figures.segments.index)]
    found = found.drop_duplicates(["segment", "rule"])
    texts = {
        rule: figures.period.reword(_TO_CHECK.get(rule, "A result needs checking before signing."))
        for rule in found["rule"].unique()
    }
    return found[["segment"]].assign(
        amount=found["size"] / found["segment"].map(figures.likeness.rates).astype(float),
        text=found["rule"].map(texts),
        can_be_signed=False,
    )


def _tests(figures: Figures) -> Iterator[pd.DataFrame]:
    table, money, view = figures.segments, figures.money, figures.report_data.view
    material, reserve = figures.settings.materiality, table["reserve"]

    def moved(row: Any) -> str:
        verb = "rose" if row.size > 0 else "fell"
        text = f"Prior {figures.period.many} {verb} by {money(abs(row.size))}"
        if row.prior_reserve <= 0:
            return f"{text}."
        return f"{text} ({percent(abs(row.size) / row.prior_reserve)} of the prior reserve)."

    change = table["development"]
    large = change.abs() > material * table["prior_reserve"].abs()
    yield _failed(table, change, large & ~_ordinary(figures), moved)

    emerged = view("emergence_ranges").query("is_extreme == True").set_index("segment")
    yield _failed(
        emerged,
        emerged["actual"] - emerged["expected"],
        np.full(len(emerged), True),
        lambda row: (
            f"{row.measure.capitalize()} losses were {money(abs(row.size))} "
            f"{'above' if row.size > 0 else 'below'} expected, {percentile(row.percentile)}."
        ),
    )

    gap, carried = table["carried_reserve"] - reserve, table["carried_reserve"]
    outside = (carried < table["p5"]) | (carried > table["p95"])
    yield _failed(
        table,
        gap,
        outside & (gap.abs() > material * reserve.abs()),
        lambda row: (
            f"The carried reserve is {money(abs(row.size))} {'above' if row.size > 0 else 'below'} "
            "the selected, and outside its range."
        ),
    )

    totals = view("estimate_totals").pivot(index="segment", columns="method", values="ultimate")
    paid, reported = (totals.reindex(index=table.index, columns=_LADDERS)[m] for m in _LADDERS)
    apart = (paid - reported).abs()
    # A gap beyond the whole ultimate says only that one of the two has broken down.
    whole = table["ultimate"].abs()
    yield _failed(
        table.assign(apart=apart),
        apart.clip(upper=whole.where(whole > 0)),
        (apart > table["p95"] - table["p5"]) & (apart > material * reserve.abs()),
        lambda row: (
            f"The paid and reported chain ladders are {money(row.apart)} apart, more than the "
            "width of the range."
        ),
    )

    origins = figures.origins
    below = origins["unpaid"].clip(upper=0).groupby(origins["segment"]).sum().reindex(table.index)
    yield _failed(
        table,
        below,
        (-below > material * reserve.abs()),
        lambda row: (
            f"{capital(figures.period.many)} with negative reserves come to {money(row.size)}."
        ),
    )
    weights = view("selections")
    as_they_stand = [name for name, method in all_methods().items() if not method.projects]
    projected = weights.loc[~weights["method"].isin(as_they_stand), "segment"].unique()
    blind = ~among(table.index.to_series(), projected) & paid.isna() & reported.isna()
    text = "No method has a projection, so losses are taken as they stand."
    yield _failed(table, table["ultimate"], blind, lambda _: text)
    yield _failed(table, reserve, table["p5"].isna(), lambda _: "The reserve has no range.")
    if figures.report_data.earlier:
        new = table["prior_reserve"].isna()
        yield _failed(table, reserve, new, lambda _: "The segment is new in this valuation.")


def _ordinary(figures: Figures) -> pd.Series:
    """Which segments' changes are inside their predicted range, and small for the whole book.

    The prior valuation's one-year range is scaled by the square root of the time that has passed.
    """
    report_data, change = figures.report_data, figures.segments["development"]
    if report_data.prior_date is None:
        return change.isna()
    ranges = report_data.reader("ranges", report_data.earlier[0]["run_id"], None).query(
        "is_chosen == True"
    )
    book = ranges.loc[ranges["horizon"] == "ultimate", "selected_unpaid"].sum()
    if figures.has_close or not figures.alike:
        book = figures.opening_reserve / figures.likeness.rates.reindex(change.index)
    year = ranges[ranges["horizon"] == "one_year"].set_index("segment").reindex(change.index)
    months = month_number(report_data.valuation_date) - month_number(report_data.prior_date)
    low, high = ((year[p] - year["mean"]) * np.sqrt(months / 12) for p in ("p5", "p95"))
    small = change.abs() <= _BOOK_SHARE * figures.settings.materiality * abs(book)
    return change.between(low, high) & small


def _failed(
    table: pd.DataFrame, size: pd.Series, where: Any, describe: Callable[[Any], str]
) -> pd.DataFrame:
    rows = table.assign(size=size)[where]
    texts = pd.array([describe(row) for row in rows.itertuples()], dtype="str")
    amounts = rows["size"].abs().to_numpy(dtype=float)
    return pd.DataFrame({"segment": rows.index, "amount": amounts, "text": texts})
