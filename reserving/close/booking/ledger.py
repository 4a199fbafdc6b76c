"""Drawing up the ledger: from the selected ultimates to the booked reserve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.adjustments import adjustment_rows
from reserving.close.booking.catastrophes import without_ibnr
from reserving.close.booking.currencies import Exchange
from reserving.close.booking.margin import margin_rows
from reserving.close.booking.projected import project_rows
from reserving.close.booking.reinsurance_checks import check_reinsurance, unknown_reserves
from reserving.close.booking.rows import BASES, KEY, amounts, published_columns
from reserving.close.booking.treaties import cede
from reserving.close.booking.ulae import ulae_rows
from reserving.close.booking.ulae_ratio import CalendarYears
from reserving.core.errors import DataRefused
from reserving.core.findings import findings
from reserving.core.periods import month_number
from reserving.core.results import Result, Tables
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.valuation.selection import Selection

LEDGER_SECTIONS = ("currency", "reinsurance", "treaties", "adjustments", "ulae", "booked")
_SHOWN = [*KEY, "company", "line", "kind", "reason"]


@dataclass(frozen=True)
class Ledger:
    """A valuation's ledger, for the steps that follow from it.

    `table` has the rows of the `ledger` view, projections first. `leading` has each row's leading
    segment. `sources` is as in `Projected`, with the weights after proportional treaties.

    A ledger `is_plain` if it only repeats the reserves: every segment is one class's net losses in
    one currency, and nothing is ceded or added.
    """

    valuation_date: date
    table: pd.DataFrame
    leading: pd.Series
    sources: pd.DataFrame
    is_plain: bool
    is_mixed: bool
    """True for a book of several currencies with no rates, whose amounts are all unknown."""
    booked_as: Mapping[str, str]
    """For each class that is in a booked figure, the `reserving_class` that the figure names."""

    @property
    def source_table(self) -> pd.DataFrame | None:
        """The rows of the `ledger_sources` view, which a plain ledger does without."""
        if self.is_plain:
            return None
        keys = self.table[KEY].iloc[self.sources["row"]].reset_index(drop=True)
        return keys.join(self.sources[["segment", "gross_weight", "net_weight"]])


def draw_up(
    book: Book, selections: Sequence[Selection], assumptions: Assumptions
) -> Result[Ledger]:
    """The ledger, its views and its findings. `assumptions` must show `LEDGER_SECTIONS`."""
    tables, day = Tables(), book.valuation_date
    segments = completed(book.segments)
    exchange = Exchange.of(segments, day, assumptions)
    tables.add("findings", _currency_assumed(segments, exchange))
    if exchange.reporting:
        segments = segments.assign(currency=segments["currency"].fillna(exchange.reporting))
    exchange.rates(segments["currency"])

    # 1. Gross, ceded and net, from the triangles and then from the treaties.
    projected = project_rows(segments, selections, assumptions)
    cession = cede(projected, assumptions, tables)
    # 2. Adjustments, and ULAE on them and on the losses.
    adjustments = adjustment_rows(cession.rows, day, assumptions, tables)
    losses = pd.concat([projected.rows, *adjustments], ignore_index=True)
    tables.add("findings", without_ibnr(losses, month_number(day)))
    years = CalendarYears(book, selections, projected, exchange, tables)
    ulae = ulae_rows(losses, years.ratio, assumptions, tables)
    # 3. The margin that brings that estimate to the booked figure.
    estimate = pd.concat([cession.rows, *adjustments, *ulae], ignore_index=True)
    margins, booked_as = margin_rows(estimate, exchange, assumptions, tables)
    rows = pd.concat([estimate, *margins], ignore_index=True)
    _refuse_reserved_names(rows.iloc[: len(cession.rows)], rows.iloc[len(cession.rows) :])
    # 4. Conversion to the reporting currency.
    rates = exchange.rates(rows["currency"])
    table = rows[_SHOWN].astype({"reason": "str"})
    table = table.assign(
        reporting_currency=exchange.reporting,
        exchange_rate=rates,
        estimated=rows["estimated"].eq(True),
    )
    for basis in BASES:
        table = table.assign(**published_columns(basis, amounts(rows, basis), rates))

    sources = projected.sources
    sources = sources.assign(net_weight=sources["net_weight"] * cession.kept[sources["row"]])
    is_plain = bool(
        len(rows) == len(sources)
        and (rates == 1).all()
        and not cession.reached.any()
        and segments["reinsurance"].isna().all()
        and (segments["component"] == "loss").all()
        and (segments["reserving_class"] == segments.index).all()
    )
    ledger = Ledger(day, table, rows["segment"], sources, is_plain, exchange.is_mixed, booked_as)
    tables.add("ledger", table)
    tables.add("findings", *unknown_reserves(projected, rows))
    if (source_table := ledger.source_table) is not None:
        tables.add("ledger_sources", source_table)
        tables.add(
            "findings", *check_reinsurance(projected, cession.rows, cession.reached, assumptions)
        )
    if len(recoveries := cession.recoveries):
        at = recoveries["row"].to_numpy()
        ceded = published_columns("ceded", amounts(recoveries, "ceded"), rates[at])
        own = table[KEY].iloc[at].assign(treaty=recoveries["treaty"].to_numpy(), **ceded)
        tables.add("treaty_recoveries", own)
    return Result(ledger, tables.collect())


def _currency_assumed(segments: pd.DataFrame, exchange: Exchange) -> pd.DataFrame:
    """A warning where the book's currencies leave the amounts of the ledger in doubt."""
    named = segments["currency"].notna()
    if exchange.is_mixed:
        text = (
            "The book has several currencies and no rates, so the ledger has no amounts and "
            "nothing is totalled. Give the reporting currency and the rates in [currency]."
        )
        return findings("no_reporting_currency", "warning", text, source=exchange.source)
    if named.any():
        text = f"It names no currency, though others do, so it is taken as {exchange.reporting}."
        return findings("currency_assumed", "warning", text, segments.index[~named])
    if exchange.settings and exchange.settings.rates:
        text = (
            f"currency.rates has no effect: the data names no currency, so all of it is taken as "
            f"{exchange.reporting}. Give the data a currency column."
        )
        return findings("assumption_unused", "warning", text, source=exchange.source)
    return pd.DataFrame()


def _refuse_reserved_names(projections: pd.DataFrame, added: pd.DataFrame) -> None:
    """A triangle of ULAE beside a reserve for it from `[ulae]` would count it twice."""
    if len(added):
        keys = ["reserving_class", "component"]
        for name, component in projections[keys].merge(added[keys].drop_duplicates()).to_numpy():
            raise DataRefused(
                f"{name} has a triangle of {component}, and the assumptions add {component} to it "
                "as well. Leave one of them out."
            )
