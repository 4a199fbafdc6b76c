"""Several files of transactions: which of them add up, and which restate others."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.core.arrays import Bools, Ints
from reserving.core.periods import month_end
from reserving.readers.base.context import Reading
from reserving.readers.interpretation.components.unread import ADVICE
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.values.vocabulary import DEVELOPING
from warehouse.staging.readiness import refuse_missing_months
from warehouse.staging.roll_forward import note_nil_months

_SAME_BOOK = 0.5
"""Two extracts of one book have at least this share of their transactions in common."""
_CLAIMS_LOST = 0.1
"""A newer extract that lacks more than this share of the claims is not a full history."""
_CHANCE = 0.2
"""Different claims may have this share of equal amounts in equal months."""
_ALL_THERE = "That file has every one of them, and others too."
_PERHAPS_OTHERS = 'If the two hold different transactions, set overlap = "add" for one.'
_NAMES = {"incurred": "reported"}


def combine_extracts(readings: Sequence[Reading], month: int) -> list[Reading]:
    """The readings, with each transaction left in one file only.

    Files that hold different months, origins, measures or claims add up. Of two extracts of the
    same claims, the one that is dated nearer to the valuation date replaces the other over the
    time that it covers. Anything else is refused, until `data.overlap` says which it is.
    """
    files = [reading for reading in readings if reading.transactions]
    if any("reported" in reading.rows for reading in files):
        files = [_incurred_as_reported(reading) for reading in files]
    files.sort(key=lambda r: (r.dated > month, abs(r.dated - month)))
    spans = [_first_day(reading) for reading in files]
    whole = list(files)
    refuse_missing_months(readings)
    for at, other in itertools.combinations(range(len(files)), 2):
        files[other] = _give_way(files[other], whole[at], spans[other], spans[at], month)
    files = _dated_together([reading for reading in files if len(reading.rows)], month)
    return [reading for reading in readings if not reading.transactions] + files


def _incurred_as_reported(reading: Reading) -> Reading:
    """A file's changes in incurred under the name that other files give them."""
    if "incurred" not in reading.rows or "reported" in reading.rows:
        return reading
    if reading.account:
        reading.account.rename("incurred", "reported")
    return replace(reading, rows=reading.rows.rename(columns={"incurred": "reported"}))


def _days(rows: pd.DataFrame) -> Ints:
    """A number for each transaction's date, which orders them."""
    return np.asarray(rows["valuation"].to_numpy() * 32 + rows.get("day", 0))


def _first_day(reading: Reading) -> int:
    return int(_days(reading.rows).min())


def _give_way(older: Reading, newer: Reading, own_start: int, start: int, month: int) -> Reading:
    """A file less the transactions that a preferred one has in their place."""
    ours, theirs = _amounts(older), _amounts(newer)
    shared = [name for name in ours if name in theirs]
    choice = newer.context.settings.overlap or older.context.settings.overlap
    same_list = older.context.place == newer.context.place and older.account is not newer.account
    if not shared or choice == "add" or not len(older.rows) or same_list:
        return older
    old, new = older.rows, newer.rows
    # A file that starts in the same month as the other is a full history, from that month's start.
    by_day = own_start // 32 < start // 32 and "day" in old and "day" in new
    within = _days(old) >= (start if by_day else start // 32 * 32)
    within &= old["valuation"].to_numpy() <= newer.dated
    within &= old["segment"].isin(new["segment"].unique()).to_numpy()
    if not within.any():
        return older
    old = old[within]
    has_claims = "claim" in old and "claim" in new
    known = _claims_in(old, new) if has_claims else np.zeros(len(old), bool)
    origins = new.groupby("segment", observed=True)["origin"].agg(["min", "max"]).rename(index=str)
    bounds = origins.reindex(old["segment"].cat.categories).to_numpy()[old["segment"].cat.codes]
    covered = (old["origin"] >= bounds[:, 0]).to_numpy() & (
        old["origin"] <= bounds[:, 1]
    ).to_numpy()
    rivals = known | np.isin(_marks(old, []), _marks(new, []))
    if not rivals.any():
        return older
    sums = [[names[name] for name in shared] for names in (ours, theirs)]
    alike = np.isin(_marks(old, ["valuation", *sums[0]]), _marks(new, ["valuation", *sums[1]]))
    contested = rivals | covered
    if choice is None:
        if has_claims and not known.any() and alike[rivals].mean() <= _CHANCE:
            note = f"Its claims are not those of {older.context.place}, so the two were added up."
            newer.context.note("files_added", note)
            return older
        claims_lost = (~known[contested]).mean() if has_claims else 0.0
        is_later = older.dated > month and older.dated != newer.dated
        is_newer = alike[contested].mean() >= _SAME_BOOK and (
            is_later or claims_lost <= _CLAIMS_LOST
        )
        if not is_newer and not _is_renumbered(known, alike[contested]):
            _refuse(older, newer, _changes(old[contested], new, sums, older.dated), has_claims)
    changes = _changes(old[contested], new, sums, older.dated, own_start // 32)
    if len(changes) and choice is None and older.dated == newer.dated:
        _refuse(older, newer, changes, has_claims)
    replaced = np.zeros(len(within), bool)
    replaced[within] = contested
    advice = _ALL_THERE if alike[contested].all() else _PERHAPS_OTHERS
    _enter(older, newer, replaced, sums[0], changes, older.dated > month, advice)
    if not contested.all() and older.dated < min(newer.dated, month):
        message = (
            f"It replaces {older.context.place}, but lacks some of that file's origins. They were "
            f"kept, with no movement after {month_end(older.dated)}. Add their later transactions."
        )
        newer.context.note("origin_dropped", message, severity="warning")
    if len(shared) == len(ours):
        return replace(older, rows=older.rows[~replaced])
    kept = {name: older.rows[name].mask(replaced) for name in sums[0]}
    return replace(older, rows=older.rows.assign(**kept))


def _amounts(reading: Reading) -> dict[str, str]:
    """A file's columns of amounts, by the measure that each will be read as."""
    return {_NAMES.get(name, name): name for name in DEVELOPING if name in reading.rows}


def _is_renumbered(known: Bools, alike: Bools) -> bool:
    """Whether a file has the same transactions as another, under other claim numbers."""
    return bool(not known.any() and alike.all() and len(alike) >= 10)


def _claims_in(old: pd.DataFrame, new: pd.DataFrame) -> Bools:
    """Which of the older rows are of claims that the newer file has."""
    numbers = [pa.array(rows["claim"]).cast(pa.string()) for rows in (old, new)]
    found = pc.and_(pc.is_in(numbers[0], pc.unique(numbers[1])), pc.not_equal(numbers[0], ""))
    return np.asarray(found.fill_null(False))


def _marks(rows: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    """A hash of each row's segment, origin and some other columns."""
    values = rows[["origin", *columns]].astype("float64").fillna(0.0).round(6) + 0.0
    values = values.assign(segment=rows["segment"])
    return np.asarray(pd.util.hash_pandas_object(values, index=False))


def _changes(
    old: pd.DataFrame,
    new: pd.DataFrame,
    sums: list[list[str]],
    until: int,
    since: int | None = None,
) -> pd.DataFrame:
    """By segment, origin and month, how the newer amounts differ from the older, where they do."""
    keys = ["segment", "valuation", "origin"]
    since = int(old["valuation"].min()) if since is None else since
    new = new[new["valuation"].between(since, until) & new["segment"].isin(old["segment"].unique())]
    if "day" in new and "day" in old:
        # The older extract may have been taken part of the way through its last month.
        new = new[(new["valuation"] < until) | (_days(new) <= max(_days(old).max(), until * 32))]
    before, after = (
        rows.groupby(keys, observed=True)[names].sum().rename(index=str, level=0)
        for rows, names in zip((old, new), sums, strict=True)
    )
    change = after.set_axis(sums[0], axis=1).sub(before, fill_value=0)
    return change[(change.abs() > 1e-6).any(axis=1)]


def _refuse(older: Reading, newer: Reading, changes: pd.DataFrame, has_claims: bool) -> None:
    where = f", as for {_first_change(changes)}" if len(changes) else ""
    doubt = "" if has_claims else " With no claim numbers, nothing shows whose they are."
    parts = [part_in(reading.context.stem) for reading in (older, newer)]
    if any(part.is_said for part in parts) and not newer.context.settings.components:
        raise newer.context.refusal(
            f"its transactions overlap those of {older.context.place}, and by their names the two "
            f"hold different components or sides of reinsurance. {ADVICE}"
        )
    raise newer.context.refusal(
        f"its transactions overlap those of {older.context.place} and disagree{where}.{doubt} "
        f'Under [data.files."{newer.context.file}"], set overlap = "add" if the two hold different '
        'transactions, or overlap = "replace" if this one is a newer extract of the same.'
    )


def _first_change(changes: pd.DataFrame) -> str:
    segment, month, _ = changes.index[0]
    return f"{segment} in {month_end(int(month)):%Y-%m}"


def _enter(
    older: Reading,
    newer: Reading,
    replaced: Bools,
    names: Sequence[str],
    changes: pd.DataFrame,
    is_later: bool,
    advice: str,
) -> None:
    """Enter the replaced transactions in the older file's account, with the size of any change."""
    for name in names if older.account else ():
        amounts = older.rows[name][replaced].dropna()
        if older.account and len(amounts):
            older.account.leave_out(
                name,
                f"replaced by {newer.context.place}",
                len(amounts),
                amounts.sum(),
                int(older.rows["row"][amounts.index[0]]),
                harmless=is_later,
                size=changes[name].abs().sum(),
                advice=advice,
            )
    if len(changes) and not is_later:
        months = len(changes.index.droplevel("origin").unique())
        message = f"Restates {months:,} months of {older.context.place}, such as "
        newer.context.note("restated_between_files", f"{message}{_first_change(changes)}.")


def _dated_together(files: list[Reading], month: int) -> list[Reading]:
    """Each file with the date to which its segments are known.

    Files that add up to one class run as long as the longest. A small book's last payment may be
    months old, where a busy book's means that the extract is.
    """
    ends: dict[str, int] = {}
    classes = [list(reading.rows["reserving_class"].unique()) for reading in files]
    for reading, own in zip(files, classes, strict=True):
        ends |= {name: max(reading.dated, ends.get(name, reading.dated)) for name in own}
    dated = []
    for reading, own in zip(files, classes, strict=True):
        end = max(ends[name] for name in own)
        months = np.unique(reading.rows["valuation"])
        longest_quiet = np.diff(months).max(initial=0)
        is_stated = bool(reading.context.settings.valuation_date)
        if end == reading.dated and reading.silence:
            reading.context.note(
                "extract_ends_early",
                f"The transactions stop {reading.silence} days before {month_end(end)}, so that "
                "month may be incomplete. If it is, set data.valuation_date to the month-end "
                "before, and close with --as-of and --roll-forward.",
                severity="warning",
            )
        if end == reading.dated and 0 < month - end < longest_quiet and not is_stated:
            reading.context.note(
                "extract_ends_early",
                f"The last transaction is in {month_end(end):%Y-%m}. The book has been "
                f"as quiet before, so it was taken as complete to {month_end(month)}. If the later "
                "months are only missing, use --roll-forward to estimate them.",
                severity="warning",
            )
            end = month
            ends |= dict.fromkeys(own, month)
        elif is_stated and end == reading.dated:
            note_nil_months(reading, min(end, month))
        dated.append(replace(reading, dated=min(end, month)))
    return dated
