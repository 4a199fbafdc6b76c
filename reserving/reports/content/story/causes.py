"""Who or what moved the prior origins: the data, a refit, the actuary or a new release."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import among
from reserving.reports.content.wording import BESIDE_DEVELOPMENT, in_driver_order, series

CAUSES = {
    "data": ("New data", "from new data"),
    "refit": ("Refit", "from fitting the same assumptions to that data"),
    "regrouping": ("Refit, regrouped", "from refitting in classes that were merged or split"),
    "judgement": ("Actuary's changes", "from changes that the actuary made"),
    "held": ("Held or overridden", "from the actuary's holding or overriding of ultimates"),
    "release": ("New release", "from a new release of the software"),
    "unknown": ("Refit or changes", "from refitting or changed assumptions, not told apart"),
    "treaties": ("Treaties", "from reinsurance treaties"),
}
"""Each cause as a heading, and as the end of a sentence."""
_DRIVER_WITH_CAUSE = {
    "refit": "{} refitted to the new data",
    "regrouping": "{} refitted in merged or split classes",
    "judgement": "the actuary's changes to {}",
    "release": "the new release's effect on {}",
}
_KEYS = ["segment", "origin"]


def by_cause(figures: Figures) -> pd.DataFrame:
    """The book's change in prior origins, with a row for each driver and a column for each cause.

    It adds to `Figures.book_change`. It is empty for a version that did not record the causes.
    """
    rows = figures.report_data.view("movement_causes")
    rows = rows[~rows["driver"].isin(BESIDE_DEVELOPMENT)]
    if rows.empty or not figures.has_total:
        return pd.DataFrame(dtype=float)
    amounts = rows["amount"] * net_weights(figures, rows)
    is_held = (rows["driver"] == "override") & (rows["cause"] != "release")
    is_regrouped = (rows["cause"] == "refit") & among(rows["segment"], figures.history.regrouped)
    cause = rows["cause"].mask(is_regrouped, "regrouping").mask(is_held, "held")
    table = amounts.groupby([rows["driver"], cause]).sum().unstack(fill_value=0.0)
    if figures.booked:
        table = table.reindex(table.index.union(figures.book_development.columns), fill_value=0.0)
        table["treaties"] = figures.book_development.sum().sub(table.sum(axis=1), fill_value=0.0)
    moved = table.round(figures.decimals) != 0
    causes = [cause for cause in CAUSES if cause in table and moved[cause].any()]
    return table.loc[in_driver_order(table.index[moved.any(axis=1)]), causes]


def net_weights(figures: Figures, rows: pd.DataFrame) -> pd.Series:
    """What one unit of each row's segment and origin adds to the book's total.

    With a booked reserve, that is its weight in the net amounts times its exchange rate.
    """
    if not figures.booked:
        return pd.Series(1.0, rows.index)
    rates = rows["segment"].map(figures.likeness.rates).astype(float)
    sources = figures.report_data.view("ledger_sources")
    if sources.empty:
        return rates
    weights = sources.groupby(_KEYS)["net_weight"].sum()
    return rates * weights.reindex(pd.MultiIndex.from_frame(rows[_KEYS])).fillna(0.0).to_numpy()


def named_changes(figures: Figures, table: pd.DataFrame) -> pd.Series:
    """The parts of the change, indexed by phrases that say what moved and, if known, why."""
    if table.empty:
        table = figures.book_development.sum().to_frame("unknown")

    def phrase(driver: str, cause: str, amount: float) -> str:
        what = figures.period.driver_phrase(driver, amount)
        if driver == "override" and cause != "release":
            return "held or overridden ultimates" if figures.is_held or figures.was_held else what
        if (driver, cause) == ("method", "refit"):
            return "method weights that moved under unchanged rules"
        if cause == "unknown" and "refit" in table:
            return f"{what} that were refitted or changed"
        return _DRIVER_WITH_CAUSE.get(cause, "{}").format(what)

    parts = table.stack()
    phrases = [phrase(driver, cause, amount) for (driver, cause), amount in parts.items()]
    return parts.groupby(pd.Index(phrases, dtype="str"), sort=False).sum()


def split(figures: Figures, table: pd.DataFrame) -> Iterator[str]:
    """Sentences that share the change among its causes, from the table of `by_cause`."""
    if table.empty:
        return
    parts = [f"{figures.money(v, True)} {CAUSES[cause][1]}" for cause, v in table.sum().items()]
    if "data" not in table:
        parts = [part.replace("that data", "the new data") for part in parts]
    yield f"The change in prior {figures.period.many} is {series(parts)}."
    if set(table) <= {"data", "refit", "release"}:
        yield "None of it comes from a change of assumptions."
