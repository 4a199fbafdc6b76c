"""From a table as it is spelled to the cells that it means, as known at the valuation date."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, Ints
from reserving.readers.base.account import REPEATED
from reserving.readers.base.context import Reading, listing, quote
from reserving.readers.base.sheets import categories, combinations
from reserving.readers.interpretation.accounting import (
    account_of,
    enter_amounts,
    note_unused_columns,
    opened,
    without,
)
from reserving.readers.interpretation.amounts.adding import (
    add_up_cells,
    add_up_payments,
    roll_up,
    volumes_of_claims,
)
from reserving.readers.interpretation.amounts.cumulative import (
    BALANCES,
    confirm_cumulative,
    without_balances,
)
from reserving.readers.interpretation.amounts.repeats import repeated_rows
from reserving.readers.interpretation.amounts.transactions import check_kinds, unusual_silence
from reserving.readers.interpretation.amounts.volumes import settle_volumes
from reserving.readers.interpretation.components.currencies import one_currency_a_segment
from reserving.readers.interpretation.components.labels import (
    TRIANGLE_KEYS,
    included_components,
    with_parts,
    with_units,
)
from reserving.readers.interpretation.components.reinsurance import stated_bases
from reserving.readers.interpretation.components.unread import note_added_together
from reserving.readers.interpretation.names.measure_labels import with_measure_column
from reserving.readers.interpretation.names.measures import name_measures
from reserving.readers.interpretation.names.segments import name_segments
from reserving.readers.interpretation.table import Table
from reserving.readers.interpretation.time.dating import (
    check_order,
    date_rows,
    known_rows,
    timeline_of,
)
from reserving.readers.interpretation.time.timeline import (
    Timeline,
)
from reserving.readers.values import vocabulary
from reserving.readers.values.dates import parse_label
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import DEVELOPING, MONEY

_UNIT_LABEL = re.compile(r"(?i)(in )?(units|thousands|millions|\W?000'?s)")
_UNIT_NAMES = {1.0: "whole units", 1e3: "thousands", 1e6: "millions"}


def interpret(table: Table) -> Reading:
    """The cells that a table means, with its account kept along the way.

    Dates are read on every row. Amounts and names are read only up to the valuation date.
    """
    context = table.context
    spelled = with_measure_column(with_units(opened(table)))
    note_added_together(spelled)
    given, table = table, name_measures(with_parts(spelled))
    note_unused_columns(table, given)
    time, rolls_up = timeline_of(table)
    incremental, assumed = _accumulation(table, time)
    transactions = time.by_claim and (bool(incremental) or table.time_role == "transaction_date")
    valuation, dated, keep = date_rows(table, time, bool(incremental), transactions)
    table, origin, valuation = known_rows(table, time.origin, valuation, keep, transactions)
    check_order(table, origin, valuation)
    if transactions:
        check_kinds(table, "value" in spelled.amounts)
    amounts = read_amounts(table.amounts, table.rows, context)
    adds_up = time.by_claim or (bool(incremental) and table.unread is not None)
    if adds_up and (repeated := repeated_rows(table, amounts)).any():
        table = without(table, repeated, REPEATED, harmless=True)
        origin, valuation = origin[~repeated], valuation[~repeated]
        amounts = {name: values[~repeated] for name, values in amounts.items()}
    enter_amounts(table, amounts, adds_up)
    rows = _rows(table, time, origin, valuation, _scaled(table, amounts), transactions)
    if time.by_claim:
        rows = volumes_of_claims(rows, table, transactions)
    claims = rows if time.by_claim and not transactions else None
    if not transactions:
        rows, incremental = _cells(rows, table, time.by_claim, incremental, rolls_up)
    if assumed and len(rows):
        plainly = confirm_cumulative(rows, assumed, context.place)
        message = "The amounts were read as cumulative. If not, set data.cumulative = false."
        context.note("cumulative_inferred", message, severity="info" if plainly else "warning")
    return Reading(
        context,
        rows.assign(segment=rows["reserving_class"]),
        dated,
        context.settings.basis or table.basis,
        incremental,
        assumed,
        _units(table),
        transactions,
        table.name,
        reinsurance={} if context.settings.components else stated_bases(table),
        includes=included_components(table),
        account=table.account,
        claims=claims,
        is_list=table.unread is not None,
        rolled_up=rolls_up,
        silence=unusual_silence(table, time.calendar, dated) if transactions else 0,
    )


def _scaled(table: Table, amounts: dict[str, Floats]) -> dict[str, Floats]:
    """The amounts after `data.scale`, with claims closed with and without payment as one count."""
    account, scale = account_of(table), table.context.settings.scale or 1.0
    if "closed_part" in amounts:
        np.nan_to_num(amounts["closed_count"], copy=False)
        amounts["closed_count"] += np.nan_to_num(amounts.pop("closed_part"), copy=False)
        account.rename("closed_part", "closed_count")
    for name in set(amounts) & {*MONEY, *vocabulary.PRINTED}:
        amounts[name] *= scale
        account.scales[name] = scale
    return amounts


def _rows(
    table: Table,
    time: Timeline,
    origin: Ints,
    valuation: Ints,
    amounts: dict[str, Floats],
    transactions: bool,
) -> pd.DataFrame:
    """A row for each of the table's, with its class as `reserving_class`.

    Until the table has been read, `segment` is a number for each triangle of a class.
    """
    columns: dict[str, Any] = {
        **name_segments(table, () if time.by_claim else (origin, valuation)),
        "origin": origin,
        "valuation": valuation,
        "origin_months": np.full(len(origin), time.origin_months, np.int8),
        "row": table.rows,
        **amounts,
    }
    if time.by_claim:
        columns |= _claim_names(table)
    if transactions:
        columns |= _claim_columns(table, time)
        columns["currency"] = one_currency_a_segment(table, columns["segment"], columns["currency"])
    keys = [name for name in ("segment", *TRIANGLE_KEYS, "unit") if name in columns]
    triangle, _ = combinations([columns[name].codes for name in keys])
    columns |= {"reserving_class": columns["segment"], "segment": triangle}
    return pd.DataFrame(columns, copy=False)


def _cells(
    rows: pd.DataFrame, table: Table, by_claim: bool, incremental: frozenset[str], rolls_up: bool
) -> tuple[pd.DataFrame, frozenset[str]]:
    """The rows of one cell added up where that is what they mean, and the incremental amounts."""
    rows = rows.dropna(subset=[name for name in table.amounts if name in rows], how="all")
    if by_claim:
        return add_up_cells(rows), incremental
    incremental = without_balances(rows, table, incremental)
    rows, moving = settle_volumes(rows, table, incremental)
    incremental |= moving
    if incremental and table.unread is not None:
        rows = add_up_payments(rows, table, incremental)
    return roll_up(rows, table, incremental) if rolls_up else rows, incremental


def _accumulation(table: Table, time: Timeline) -> tuple[frozenset[str], frozenset[str]]:
    """The amounts that are incremental, and those that nothing speaks for."""
    context, payments = table.context, table.time_role == "transaction_date"
    said = (vocabulary.stated_cumulative(caption) for caption in table.captions)
    of_table = context.settings.cumulative
    if of_table is None:
        of_table = False if payments else next((s for s in said if s is not None), None)
    headed = {
        name: vocabulary.stated_cumulative(column.heading)
        for name, column in table.amounts.items()
        if name in DEVELOPING
    }
    if of_table is None and set(headed.values()) == {True, None}:
        of_table = True
    stated = {name: of_table if own is None else own for name, own in headed.items()}
    for balance in BALANCES & set(stated):
        if not time.by_claim and headed[balance] is None and (len(stated) > 1 or of_table is None):
            stated[balance] = True
    if time.by_claim:
        several = len(np.unique(time.valuation)) > 1
        if payments and any(stated.values()):
            raise context.refusal(
                "running totals cannot be dated by transaction. Give each payment's own amount, "
                "or name a column of month-ends in data.columns.valuation_date."
            )
        if (several and None in stated.values()) or len(set(stated.values()) - {None}) > 1:
            raise context.refusal(
                f"the rows look like single claims, as {quote(table.keys['origin'].heading)} "
                "holds days or there is a claim number. Set data.cumulative = true if amounts "
                "are to date, or false if they are movements."
            )
    incremental = frozenset(name for name, value in stated.items() if value is False)
    if incremental and context.settings.cumulative is None and not payments:
        context.note("cumulative_inferred", f"Read as incremental: {listing(sorted(incremental))}.")
    return incremental, frozenset(name for name, value in stated.items() if value is None)


def _claim_names(table: Table) -> dict[str, object]:
    """Each row's claim number and event code, where the table has them."""
    columns: dict[str, object] = {}
    if table.claim:
        columns["claim"] = pd.arrays.ArrowExtensionArray(table.claim.values)
    if labels := table.keys.get("event"):
        columns["event"] = categories(labels.codes, labels.texts)
    return columns


def _claim_columns(table: Table, time: Timeline) -> dict[str, object]:
    columns: dict[str, object] = {}
    if labels := table.keys.get("transaction_date"):
        dates = [parse_label(text, time.calendar.day_first) for text in labels.texts]
        columns["day"] = labels.spread([period.day if period else 0 for period in dates], np.int8)
    if labels := table.keys.get("close_date"):
        shut = labels.spread([any(map(str.isdigit, text)) for text in labels.texts], bool)
        periods = time.calendar.periods(labels.where(shut), table.rows[shut])
        months = np.zeros(len(shut), np.int32)
        months[shut] = labels.where(shut).spread([period.month for period in periods], np.int32)
        columns["closed"] = pd.arrays.IntegerArray(months, ~shut)
    return columns


def _units(table: Table) -> frozenset[float]:
    """The units that the table says its money is in, after `data.scale`."""
    said = (vocabulary.stated_unit(caption) for caption in table.captions[:-1])
    of_table = next(filter(None, said), None)
    units = {
        unit
        for name, column in table.amounts.items()
        if name in MONEY and (unit := vocabulary.stated_unit(column.heading) or of_table)
    }
    for labels in table.others:
        if all(map(_UNIT_LABEL.fullmatch, labels.texts)):
            units |= {vocabulary.stated_unit(text) or 1.0 for text in labels.texts}
    scale = table.context.settings.scale
    for unit in sorted(units):
        action = f"multiplied by {scale:g}" if scale else "kept so. To convert them, set data.scale"
        table.context.note("units_stated", f"Amounts are in {_UNIT_NAMES[unit]}, and {action}.")
    return frozenset(round(unit / (scale or 1.0), 9) for unit in units)
