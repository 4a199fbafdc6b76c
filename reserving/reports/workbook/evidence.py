"""What an actuary selects from: link ratios, each method's ultimates and the prior selection.

The first two have sheets of their own, and all three stand beside the cells to edit.
"""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import among
from reserving.reports.content.wording import capital, origin_labels, percent, words
from reserving.reports.workbook.spreadsheet import Column, Spreadsheet, columns_of

LATEST_RATIOS = 5
_LINK_CELLS = 6_000
_METHOD_ORIGINS = 500
"""Past these sizes a sheet is too slow to write and to read, and says what it leaves out."""

_BY_ORIGIN = ["segment", "origin"]
_BY_AGE = ["segment", "age_months"]


def write_link_ratios(book: Spreadsheet, figures: Figures) -> None:
    shown = figures.sizes.largest(figures.sizes.triangle_cells, _LINK_CELLS)
    links = figures.report_data.view("residuals", shown).sort_values("age_months")
    keys = ["segment", "measure", "origin"]
    wide = links.pivot(index=keys, columns="age_months", values="link_ratio").sort_index()
    unused = links[links["weight"] == 0].astype({"age_months": "str"})
    rows = wide.assign(unused=unused.groupby(keys)["age_months"].agg(", ".join)).reset_index()
    columns = [
        Column("Segment", rows["segment"]),
        Column("Measure", rows["measure"]),
        Column(figures.period.heading, origin_labels(rows, figures.origin_months)),
        *columns_of(rows[wide.columns], "factor"),
        Column("Ages left out of the averages", rows["unused"]),
    ]
    note = f"By the age in months that a ratio starts from. {figures.sizes.left_out(shown)}"
    book.table("Link ratios", "Individual link ratios", note, columns, frozen=3)


def write_method_ultimates(book: Spreadsheet, figures: Figures) -> None:
    """The methods with weight come first. The others are in a group that starts closed."""
    shown = figures.sizes.largest(figures.origins.groupby("segment").size(), _METHOD_ORIGINS)
    rows = figures.origins[among(figures.origins["segment"], shown)].set_index(_BY_ORIGIN)
    ultimates = method_ultimates(figures, shown).reindex(rows.index).dropna(axis=1, how="all")
    used = [name for name in methods_in_use(figures, shown) if name in ultimates]
    others = [name for name in ultimates if name not in used and not name.endswith("to_date")]

    def column(method: str) -> Column:
        values = ultimates[method]
        adds = figures.alike and bool(values.notna().all())
        return Column(capital(words(method)), values, "amount", adds, folded=method in others)

    columns = [
        Column("Segment", rows.index.get_level_values("segment").to_series()),
        Column(figures.period.heading, rows["label"]),
        Column("Selected", rows["ultimate"], "amount", total=figures.alike),
        *map(column, used),
        Column("Weights", weights_in_words(figures.report_data.view("selections", shown), rows)),
        *map(column, others),
    ]
    note = (
        "Methods are before recoveries and overrides. Those with no weight are folded away: press "
        "+ above the last column. A method has a total only if it has an answer in every row. "
        f"{figures.likeness.why_no_total} {figures.sizes.left_out(shown)}"
    )
    book.table("By method", "Ultimate losses by method", note, columns, frozen=2)


def method_ultimates(figures: Figures, segments: Sequence[str]) -> pd.DataFrame:
    """By segment and origin, with a column for each method."""
    estimates = figures.report_data.view("estimates", segments)
    return estimates.pivot(index=_BY_ORIGIN, columns="method", values="ultimate")


def methods_in_use(figures: Figures, segments: Sequence[str]) -> list[str]:
    """The methods that have weight, starting with the one that has it for the most origins."""
    counts = figures.report_data.view("selections", segments).groupby("method").size()
    return counts.sort_values(ascending=False, kind="stable").index.tolist()


def weights_in_words(selections: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """Such as "35% paid Cape Cod, 65% reported Cape Cod", for `rows` by segment and origin."""
    weights = selections.pivot(index=_BY_ORIGIN, columns="method", values="weight").fillna(0.0)
    blends = list(weights.itertuples(index=False, name=None))
    texts = {
        blend: ", ".join(
            f"{percent(weight, 0)} {words(method)}"
            for method, weight in zip(weights.columns, blend, strict=True)
            if weight
        )
        for blend in set(blends)
    }
    return pd.Series([texts[b] for b in blends], weights.index, dtype="str").reindex(rows.index)


def beside_factors(figures: Figures, segments: Sequence[str], rows: pd.DataFrame) -> pd.DataFrame:
    """The prior factors and the latest link ratios, for rows by segment, age_months and is_tail.

    A prior tail is given only beside a tail that starts at the same age.
    """
    places = pd.MultiIndex.from_frame(rows[[*_BY_AGE, "is_tail"]])
    before = figures.history.prior_judgement("factors", segments)
    links = figures.report_data.view("residuals", segments).sort_values("origin", ascending=False)
    links["recency"] = links.groupby([*_BY_AGE, "measure"]).cumcount()
    columns = {}
    for measure, own in before.groupby("measure"):
        factors = own.set_index(list(places.names))["factor"]
        columns[f"Prior {measure} factor"] = factors.reindex(places).to_numpy()
    latest = links[links["recency"] < LATEST_RATIOS].groupby(["measure", "recency"])
    for (measure, recency), own in latest:
        ratios = own.set_index(_BY_AGE)["link_ratio"].reindex(places.droplevel("is_tail"))
        which = f"{recency} before" if recency else "latest"
        columns[f"{capital(measure)} link ratio, {which}"] = ratios.to_numpy()
    return pd.DataFrame(columns, index=rows.index)
