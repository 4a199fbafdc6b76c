"""Staging: the cells of every file brought together in DuckDB, as known at a valuation date."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools
from reserving.core.errors import DataRefused
from reserving.core.findings import combine, refuse_if_critical
from reserving.core.periods import month_end, month_number
from reserving.core.results import Result
from reserving.data.cells import Cells, Source
from reserving.data.measures import AMOUNTS, LOSSES, VOLUMES
from reserving.data.triangles import month_ends
from reserving.readers.base.account import LATER
from reserving.readers.base.context import PRIOR, UNDATED, Reading, has_losses
from reserving.readers.combining.increments import accumulate, fill_quiet_periods
from reserving.readers.combining.measures import derive, reconcile
from reserving.readers.combining.salvage import as_recoveries
from reserving.readers.combining.segments import (
    between_dates,
    describe_segments,
    rolled_off,
    unify_names,
)
from reserving.readers.combining.triangles import name_triangles
from reserving.readers.combining.twins import join_twins
from reserving.readers.interpretation.amounts.cumulative import confirm_cumulative
from reserving.readers.layouts.shapes import read_source
from warehouse.staging.audit import settle_accounts
from warehouse.staging.claims.splitting import split_claims
from warehouse.staging.extracts import combine_extracts
from warehouse.staging.loss_runs import combine_loss_runs
from warehouse.staging.mapping import map_classes
from warehouse.staging.merge import Merged, merge
from warehouse.staging.merged_classes import merge_classes
from warehouse.staging.pieces import share_volumes, whole_triangles
from warehouse.staging.readiness import (
    has_losses_at,
    latest_month,
    not_ready,
    refuse_stray_date,
    refuse_without_losses,
)
from warehouse.staging.roll_forward import end_of_losses, end_of_transactions, is_rolling
from warehouse.staging.statement import statement
from warehouse.staging.transactions import add_up_transactions
from warehouse.staging.unused_settings import unused_settings

_PLACE = ["file", "row"]


@dataclass(frozen=True)
class Staged:
    """The data, with the findings on how it was read and the `file_account` table."""

    data: Cells
    findings: pd.DataFrame
    account: pd.DataFrame


def ingest(
    sources: Sequence[Source], as_of: date | None, assumptions: Assumptions
) -> Result[Cells]:
    """The data as known at `as_of`, which defaults to its latest date."""
    staged = stage(sources, as_of, assumptions)
    data = staged.data
    tables = {"findings": staged.findings, "file_account": staged.account}
    tables |= {name: frame for name, frame in data.extras.items() if name == "prior_rows"}
    return Result(data, tables, data.content_hash())


def all_cells(sources: Sequence[Source], assumptions: Assumptions) -> pd.DataFrame:
    """Every cell, however late: what a backtest is scored against."""
    staged = stage(sources, None, assumptions, whole_history=True)
    refuse_if_critical(staged.findings)
    data = staged.data
    overlaps = data.extras.get("overlaps", pd.DataFrame({"kind": []}))
    for clash in overlaps[overlaps["kind"] == "conflict"].itertuples():
        raise DataRefused(
            f"{clash.file}, row {clash.row}: {clash.measure} disagrees with {clash.source}, which "
            "has the same date. Correct or remove one of them."
        )
    return data.cells


def stage(
    sources: Sequence[Source],
    as_of: date | None,
    assumptions: Assumptions,
    whole_history: bool = False,
    blocks: list[Any] | None = None,
) -> Staged:
    """Read the files, bring their cells together, and account for every amount in them.

    A description of each block of a sheet is added to `blocks`, even if the data is then refused.
    """
    settings, cut = assumptions.shared, month_number(as_of) if as_of else None
    unit_columns = settings.allocation.by if settings.allocation else ()
    rolling = not whole_history and is_rolling(assumptions, as_of)
    files = [
        read_source(source, settings.data, cut, unit_columns, blocks, rolling)
        for source in sorted(sources, key=lambda source: source.name)
    ]
    contexts = [context for _, context in files]
    readings = [reading for found, _ in files for reading in found]
    latest = latest_month(readings, sources)
    if cut is None:
        refuse_stray_date(readings)
    month = latest if cut is None else cut

    # 1. One name for each triangle, and each transaction once.
    readings = [r for r in (_up_to(r, month) for r in readings) if len(r.rows)]
    readings = join_twins(unify_names(combine_loss_runs(readings)))
    readings = map_classes(readings, assumptions.former_names, month)
    readings, pieces = name_triangles(as_recoveries(readings))
    transactions = [r.account for r in readings if r.transactions and r.account]
    through = end_of_transactions(readings, month) if rolling else month
    readings = as_read = combine_extracts(readings, through)
    readings = add_up_transactions(readings, through, 1 if whole_history else None)
    readings = fill_quiet_periods(reconcile(readings, transactions), month)
    through = end_of_losses(readings, month) if rolling else month
    if not any(has_losses_at(reading, through) for reading in readings):
        raise not_ready(readings, month, latest)

    # 2. One amount to date for each cell, and the account of the rest.
    merged = merge(readings, month)
    segments = describe_segments(readings, month)
    given, gaps = accumulate(merged.cells, merged.since)
    cells = derive(given)
    if sum(bool(reading.assumed) for reading in readings) > 1:
        assumed = frozenset.intersection(*(r.assumed for r in readings if has_losses(r)))
        confirm_cumulative(cells, assumed, "The files taken together")
    extras = _workings(cells, merged, gaps, through)
    dropped = _dropped(cells, readings, pieces, segments, through, whole_history)
    accounts = [account for context in contexts for account in context.accounts]
    settle_accounts(accounts, transactions, merged, given, dropped)
    cells = cells[~np.logical_or.reduce(list(dropped.values()))]

    # 3. Whole triangles, each with its premium.
    cells, segments, extras, notes = whole_triangles(cells, segments, extras, pieces)
    if settings.data.components:
        cells = share_volumes(cells, segments)
    cells = _dated(_with_volumes(cells, month).dropna(subset=list(AMOUNTS), how="all"))
    refuse_without_losses(cells, readings, through)
    columns = ["segment", "origin", "age_months", "valuation_date", *AMOUNTS, *_PLACE]
    segments = segments[segments["segment"].isin(cells["segment"].unique())].reset_index(drop=True)

    # 4. The user's grouping: classes that merge, and the parts that claims are split into.
    data = Cells(month_end(month), cells[columns], segments, extras)
    data = merge_classes(data, as_read, assumptions.former_names)
    data = split_claims(data, as_read, assumptions)
    account, left_out = statement(accounts)
    found = [note for context in contexts for note in context.notes]
    found += [notes, left_out, unused_settings(sources, assumptions, "units" in extras, latest)]
    return Staged(data, combine(found).drop_duplicates(ignore_index=True), account)


def _dropped(
    cells: pd.DataFrame,
    readings: Sequence[Reading],
    pieces: pd.DataFrame,
    segments: pd.DataFrame,
    month: int,
    whole_history: bool,
) -> dict[str, Bools]:
    """The cells that go no further, by reason. Each has a finding or a view of its own."""
    dropped = {"a Prior row": (cells["origin"] == PRIOR).to_numpy()}
    if not whole_history:
        dropped["an origin that newer files lack"] = rolled_off(cells, readings, month)
        dropped["between the dates that are kept"] = between_dates(cells, readings, month)
    gone = np.logical_or.reduce(list(dropped.values()))
    shares = bool(readings[0].context.settings.components)
    books = segments.set_index("segment")["reserving_class"] if shares else None
    books = pieces.set_index("piece")["segment"] if books is None else books
    dropped["no losses yet"] = _unmatched_volumes(cells, gone, books, readings)
    return dropped


def _unmatched_volumes(
    cells: pd.DataFrame, gone: Bools, books: pd.Series, readings: Sequence[Reading]
) -> Bools:
    """Premium and exposure by origin alone, for origins before any that their book has."""
    undated = cells["valuation"] == UNDATED
    if not undated.any():
        return np.zeros(len(cells), bool)
    book = cells["segment"].map(books).fillna(cells["segment"])
    first = cells["origin"].where(~undated & ~gone).groupby(book).transform("min")
    unmatched = undated & ~gone & ~(cells["origin"] >= first)
    for volume in cells[unmatched].drop_duplicates("segment").itertuples():
        context = next(r.context for r in readings if r.context.place == volume.file)
        message = f"Premium was left out where {volume.segment!r} has no losses yet."
        context.note("premium_unmatched", message, volume.row, "warning")
    return np.asarray(unmatched)


def _up_to(reading: Reading, month: int) -> Reading:
    """A table cut at a month. Premium may run on past the last losses, which set that month."""
    known = (reading.rows["origin"] <= month) & (reading.rows["valuation"] <= month)
    if known.all():
        return reading
    rows, later = reading.rows[known], reading.rows[~known]
    for name in list(reading.account.due) if reading.account else ():
        if reading.account and name in later and later[name].count():
            amounts, row = later[name].dropna(), int(later["row"].iloc[0])
            reading.account.leave_out(name, LATER, len(amounts), amounts.sum(), row, harmless=True)
    return replace(
        reading, rows=rows.assign(segment=rows["segment"].cat.remove_unused_categories())
    )


def _workings(
    cells: pd.DataFrame, merged: Merged, gaps: pd.DataFrame, month: int
) -> dict[str, pd.DataFrame]:
    """What the checks and the warehouse need besides the cells, where there is any of it."""
    keys, source = ["segment", "origin", "valuation"], ["scale", *_PLACE]
    found = {"overlaps": merged.overlaps, "incremental_gaps": gaps}
    if "premium_ceded" in merged.staged:
        parts = ["premium", "premium_direct", "premium_ceded"]
        premiums = merged.placed("premium_ceded")[[*keys, *parts, *source]].dropna()
        found["premiums"] = premiums.drop_duplicates(["segment", "origin", *parts])
    if "case" in merged.staged:
        parts = ["paid", "case", "reported"]
        given = merged.placed("case").assign(**{name: cells[name] for name in parts})
        apart = ~np.isclose(given["paid"] + given["case"], given["reported"], rtol=1e-9)
        found["reported_parts"] = given[apart][[*keys, *parts, *source]].dropna()
    if "one_year" in merged.staged:
        printed = merged.placed("one_year")[[*keys, "carried", "one_year", "two_year", *source]]
        for name, months in (("one_year_before", 12), ("two_years_before", 24)):
            before = cells[keys].assign(valuation=cells["valuation"] + months)
            printed = printed.merge(before.assign(**{name: cells["carried"]}), on=keys, how="left")
        found["printed_development"] = printed[printed["valuation"] == month]
    extras = {name: _dated(frame) for name, frame in found.items() if len(frame)}
    prior = cells[(cells["origin"] == PRIOR) & (cells["valuation"] == month)]
    if len(prior):
        prior = prior[["segment", *LOSSES]].reset_index(drop=True)
        extras["prior_rows"] = prior.assign(carried_reserve=prior["carried"] - prior["paid"])
    return extras


def _with_volumes(cells: pd.DataFrame, month: int) -> pd.DataFrame:
    """Premium and exposure that were given by origin alone, laid along each origin's cells."""
    undated, keys = cells["valuation"] == UNDATED, ["segment", "origin"]
    if not undated.any():
        return cells
    volumes, cells = cells[undated].set_index(keys), cells[~undated].set_index(keys)
    known = volumes.reindex(cells.index)
    for name in VOLUMES:
        cells[name] = np.where(cells[name].isna(), known[name], cells[name])
    lossless = volumes[~volumes.index.isin(cells.index)].reset_index()
    cells = pd.concat([cells.reset_index(), lossless.assign(valuation=month)])
    return cells.sort_values([*keys, "valuation"])


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    """Months as dates. A Prior row has no origin, and a premium by origin no valuation."""
    origin, valuation = (frame[name].to_numpy(np.int64) for name in ("origin", "valuation"))

    def dates(days: Any, known: Any) -> Any:
        return np.where(known, days.astype("datetime64[us]"), np.datetime64("NaT", "us"))

    return (
        frame.drop(columns="valuation")
        .assign(
            origin=dates(origin.astype("datetime64[M]"), origin != PRIOR),
            age_months=valuation - origin + 1,
            valuation_date=dates(month_ends(valuation), valuation != UNDATED),
        )
        .reset_index(drop=True)
    )
