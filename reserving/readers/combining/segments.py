"""What the tables say of each segment when taken together: its name, grain, basis and size."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Ints
from reserving.core.errors import DataRefused
from reserving.core.findings import findings
from reserving.core.periods import month_end, month_start
from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base import limits
from reserving.readers.base.context import NO_SEGMENT, PRIOR, UNDATED, Context, Reading, has_losses
from reserving.readers.base.sheets import categories
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.values.ages import grain_of
from reserving.readers.values.vocabulary import measure_in, name_in, words


def unify_names(readings: Sequence[Reading]) -> list[Reading]:
    """Schedule P lines as segments where there are several, and one spelling for each name."""
    several = len({reading.name.casefold() for reading in readings if reading.name}) > 1
    spellings: dict[str, str] = {}
    unified = []
    for reading in sorted(readings, key=lambda reading: reading.dated):
        segment = reading.rows["segment"].cat
        names = list(segment.categories)
        if several and reading.name:
            names = [reading.name if n == NO_SEGMENT else f"{n}/{reading.name}" for n in names]
        for at in np.argsort(-np.bincount(segment.codes, minlength=len(names)), kind="stable"):
            usual = spellings.setdefault(names[at].casefold(), names[at])
            if usual != names[at]:
                reading.context.note("segments_inferred", f"{names[at]!r} was read as {usual!r}.")
        named = categories(segment.codes.to_numpy(), [spellings[n.casefold()] for n in names])
        unified.append(replace(reading, rows=reading.rows.assign(segment=named)))
    fix = "Review fewer at a time, or list fewer columns in data.columns.segment."
    limits.enforce("The data", len(spellings), limits.SEGMENTS, "segments", fix)
    _note_unlike_files(unified)
    _note_stray_punctuation(unified, spellings)
    return unified


def _note_stray_punctuation(readings: Sequence[Reading], spellings: Mapping[str, str]) -> None:
    """Warn of a segment such as `Motor.` beside `Motor`, which is probably the same one."""
    for folded, name in spellings.items():
        bare = re.sub(r"[.,;:]+(?=/|$)", "", folded)
        if bare != folded and bare in spellings:
            reading = next(r for r in readings if name in r.rows["segment"].cat.categories)
            row = reading.rows["row"][reading.rows["segment"] == name].min()
            message = (
                f"{name!r} was read as a different segment from {spellings[bare]!r}. If they are "
                "the same, correct its name."
            )
            reading.context.note("segments_inferred", message, row, "warning")


def _note_unlike_files(readings: Sequence[Reading]) -> None:
    """Warn where files such as auto_paid.csv and home_incurred.csv are read as one segment."""
    books: dict[str, Context] = {}
    for reading in readings:
        stem = reading.context.stem
        if NO_SEGMENT in reading.rows["segment"].cat.categories and measure_in(stem):
            book = part_in(stem).rest if reading.context.settings.components else stem
            books.setdefault(name_in(words(book)), reading.context)
    books.pop("", None)
    for first, context in itertools.pairwise(books.values()):
        message = (
            f"This was read as the same segment as {first.file}. If they are different books, "
            "give each a segment under [data.files]."
        )
        context.note("files_combined", message, severity="warning")


def describe_segments(readings: Sequence[Reading], month: int) -> pd.DataFrame:
    """Each segment with its attributes, `origin_months` and basis. Refuses too large a grid."""
    columns = ["segment", *ATTRIBUTES, "origin", "valuation", "origin_months", "row"]
    ranked = sorted(readings, key=lambda r: (r.dated > month, abs(r.dated - month)))
    rows = pd.concat(
        reading.rows[columns]
        .astype(dict.fromkeys(["segment", *ATTRIBUTES], "str") | {"row": "int64"})
        .assign(basis=reading.basis, file=reading.rows.get("file", reading.context.place))
        for reading in ranked
    )
    rows = rows[rows["origin"] != PRIOR].sort_values("segment", kind="stable", ignore_index=True)
    if rows.empty:
        raise DataRefused(f"{ranked[0].context.place}: there is only a Prior row. Add the origins.")
    rows["origin_months"] = rows["origin_months"].where(rows["origin_months"] > 0)
    for name, what in (("origin_months", "length of origin"), ("basis", "basis")):
        stated = rows.dropna(subset=name).drop_duplicates(["segment", name])
        for row in stated[stated["segment"].duplicated()].itertuples():
            other = stated["file"][stated["segment"] == row.segment].iloc[0]
            raise DataRefused(
                f"{row.file}, row {row.row}: {row.segment} has a different {what} here than in "
                f"{other}. Use one, or give them different segments under [data.files]."
            )
    by_segment = rows.groupby("segment")
    segments = by_segment[[*ATTRIBUTES, "origin_months", "basis"]].first()
    sizes = by_segment.size().to_numpy()
    origin = rows["origin"].to_numpy(np.int64)
    first = by_segment["origin"].min().to_numpy(np.int64)
    own = _grains(origin - np.repeat(first, sizes), sizes)
    # Too few origins cannot show their length, so such a segment follows the rest of the data.
    shown = by_segment["origin"].nunique().to_numpy() > 2
    inferred = np.where(shown, own, grain_of(np.unique(origin)))
    months = segments["origin_months"].fillna(pd.Series(inferred, segments.index)).astype("int64")
    out_of_step = (origin - np.repeat(first, sizes)) % np.repeat(months.to_numpy(), sizes) > 0
    for row in rows[out_of_step].itertuples():
        raise DataRefused(
            f"{row.file}, row {row.row}: the origin {month_start(row.origin)} is out of step with "
            f"{row.segment}'s other {months[row.segment]}-month origins. Correct it, or check "
            "data.origin_months and data.year_end_month."
        )
    _refuse_large_grids(rows, sizes, months.to_numpy(), month)
    if (guessed := segments["origin_months"].isna()).any():
        lengths = " or ".join(str(n) for n in sorted(set(months[guessed])))
        message = f"Origins were read as {lengths} months long. If not, set data.origin_months."
        ranked[0].context.note("origins_inferred", message)
    basis = segments["basis"].fillna("accident").astype("str")
    return segments.assign(origin_months=months, basis=basis).reset_index()


def _grains(offsets: Ints, sizes: Ints) -> Ints:
    """`grain_of` for each run of rows."""
    gaps = np.gcd(np.gcd.reduceat(offsets, np.cumsum(sizes) - sizes), 12)
    return np.where(np.isin(gaps, (2, 4)), 1, gaps)


def _refuse_large_grids(rows: pd.DataFrame, sizes: Ints, origin_months: Ints, month: int) -> None:
    by_segment = rows.groupby("segment")
    oldest = rows.loc[by_segment["origin"].idxmin()]
    first = oldest["origin"].to_numpy(np.int64)
    earlier = rows["valuation"].where(~rows["valuation"].isin([month, UNDATED]))
    offsets = (earlier - earlier.groupby(rows["segment"]).transform("min")).fillna(0)
    # A triangle's ages are never further apart than its origins, even with a single diagonal.
    ages = (month - first) // np.gcd(_grains(offsets.to_numpy(np.int64), sizes), origin_months) + 1
    origins = (by_segment["origin"].max().to_numpy() - first) // origin_months + 1
    for counts, limit, what in (
        (month - first + 1, limits.AGE_MONTHS, "months of development"),
        (origins, limits.PERIODS, "origins"),
        (ages, limits.PERIODS, "ages"),
    ):
        row = oldest.iloc[int(counts.argmax())]
        fix = (
            f"{row['segment']} runs from {month_start(int(row['origin']))} to {month_end(month)}: "
            "look for a mistyped year, or use longer periods."
        )
        limits.enforce(f"{row['file']}, row {row['row']}", counts.max(), limit, what, fix)
    fix = "Review fewer segments at a time, or use longer periods."
    limits.enforce("The data", (origins * ages).sum(), limits.GRID_CELLS, "triangle cells", fix)


def rolled_off(cells: pd.DataFrame, readings: Sequence[Reading], month: int) -> Bools:
    """The cells of old origins that only earlier files have, where a newer one has the history.

    Each year's Schedule P, for one, folds its oldest year into the Prior row.
    """
    dropped = np.zeros(len(cells), bool)
    with_losses = [reading for reading in readings if has_losses(reading)]
    if all(reading.dated >= month for reading in with_losses):
        return dropped
    last = cells.groupby(["segment", "origin"])["valuation"].transform("max")
    for reading in with_losses:
        rows = reading.rows[
            (reading.rows["origin"] != PRIOR) & (reading.rows["valuation"] != UNDATED)
        ]
        spans = rows.groupby(rows["segment"].astype("str")).agg(
            origin=("origin", "min"), first=("valuation", "min"), last=("valuation", "max")
        )
        whole = spans[(spans["first"] < spans["origin"] + 24) & (spans["first"] < spans["last"])]
        whole = whole[whole["last"] >= min(reading.dated, month)]
        older = cells["origin"] < cells["segment"].map(whole["origin"]).astype(float)
        gone = (older & (last < min(reading.dated, month)) & (cells["origin"] != PRIOR)).to_numpy()
        if (new := cells[gone & ~dropped]).size:
            origins = new.drop_duplicates(["segment", "origin"])
            messages = [
                f"The origin {month_start(int(origin))} is in earlier files only, so it has been "
                "dropped. Any reserve for it is outside this review."
                for origin in origins["origin"]
            ]
            place = reading.context.place
            found = findings("origin_dropped", "warning", messages, origins["segment"], place)
            reading.context.notes.append(found)
            dropped |= gone
    return dropped


def between_dates(cells: pd.DataFrame, readings: Sequence[Reading], month: int) -> Bools:
    """The cells at dates that are not whole periods before the valuation date.

    The period is `data.development_months`, or else the length of origins that were added up.
    """
    steps: dict[str, int] = {}
    for reading in readings:
        settings = reading.context.settings
        step = settings.development_months or (settings.origin_months if reading.rolled_up else 0)
        if step and not reading.transactions and has_losses(reading):
            names = reading.rows["segment"].unique()
            names = names if reading.rolled_up else _valued_more_often(cells, names, step)
            steps |= dict.fromkeys(names, step)
    if not steps:
        return np.zeros(len(cells), bool)
    is_last = cells["valuation"] == cells.groupby(["segment", "origin"])["valuation"].transform(
        "max"
    )
    between = (month - cells["valuation"]) % cells["segment"].map(steps).astype(float) > 0
    return np.asarray(between & ~is_last & (cells["valuation"] != UNDATED))


def _valued_more_often(cells: pd.DataFrame, segments: Sequence[str], step: int) -> list[str]:
    """Of some segments, those whose dates are all less than `step` months apart."""
    own = cells[cells["segment"].isin(segments) & (cells["valuation"] != UNDATED)]
    dates = own[["segment", "valuation"]].drop_duplicates().sort_values("valuation")
    gaps = (
        dates.groupby("segment")["valuation"].diff().groupby(dates["segment"]).agg(["max", "count"])
    )
    return list(gaps.index[(gaps["max"] < step) & (gaps["count"] > 1)])
