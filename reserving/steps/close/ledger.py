"""The booked reserve, and its movement since the prior valuation."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.ledger import LEDGER_SECTIONS, Ledger, draw_up
from reserving.close.comparing.movement import compare_ledgers
from reserving.close.comparing.published import Published
from reserving.core.amounts import amount, decimals_for
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.movement.regrouping.findings import refuse_widened
from reserving.steps.step import step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection


@step(
    *LEDGER_SECTIONS,
    "mapping",
    views=("ledger", "ledger_sources", "treaty_recoveries", "ulae_ratios"),
)
def ledger(
    assumptions: Assumptions, triangles: Book, selection: tuple[Selection, ...]
) -> Result[Ledger]:
    return draw_up(triangles, selection, assumptions)


@step(
    "currency", "mapping", "treaties", "booked", views=("ledger_movements", "ledger_roll_forward")
)
def ledger_movement(
    assumptions: Assumptions, ledger: Ledger, movement: pd.DataFrame | None, prior: Prior | None
) -> Result[None]:
    if prior is None or movement is None:
        return Result(None)
    refuse_widened(prior, assumptions)
    rows, sources, segments = map(prior.tables.get, ("ledger", "ledger_sources", "segments"))
    published = Published.of(rows, sources, prior.selections, segments)
    tables, since = Tables(), pd.Timestamp(prior.valuation_date)
    after = Published(ledger.table, ledger.source_table)
    before = published.restated(after, assumptions.shared.currency, prior.valuation_date)
    for name, frame in compare_ledgers(before, after, movement, prior.valuation_date).items():
        tables.add(name, frame.assign(prior_valuation_date=since))
    tables.add("findings", *_released(before.ledger, ledger.table))
    tables.add("findings", _other_currency(published, before, after))
    return Result(None, tables.collect())


def _released(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A note of each adjustment and margin that the prior valuation held and this one does not."""
    keys = ["reserving_class", "component", "kind"]
    old, new = (rows[rows["kind"].isin(["adjustment", "margin"])] for rows in (before, after))
    held = old.groupby(keys)["net_unpaid"].sum()
    gone = held[~held.index.isin(pd.MultiIndex.from_frame(new[keys]))]
    for name, component, kind, net in gone.reset_index().itertuples(index=False):
        what = "The margin" if kind == "margin" else f"The adjustment {component!r}"
        text = (
            f"{what} of {name}, {amount(net, decimals_for([net]))} net, was for the prior "
            "valuation and is released. To keep it, state it for this date too."
        )
        yield findings(f"{kind}_released", "info", text, amount=net)


def _other_currency(published: Published, before: Published, after: Published) -> pd.DataFrame:
    """A warning if the opening reserve was published in another currency than the closing one."""
    was, now = published.reporting_currency, after.reporting_currency
    is_converted = (after.ledger["exchange_rate"].dropna() != 1).any()
    if now is None or was == now or not (was or is_converted):
        return pd.DataFrame()
    text = (
        f"The prior valuation was published in {was or 'the currencies of its data'}, not {now}. "
    )
    if before.reporting_currency == now:
        text += f"Its reserve is restated in {now}, at the rates of its own date, to open this one."
    else:
        text += (
            "So the movement includes the conversion. To keep that out, add the prior date's "
            "rates to [currency], or run that date again."
        )
    return findings("reporting_currency_changed", "warning", text)
