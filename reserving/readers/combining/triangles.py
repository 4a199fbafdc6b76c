"""A segment for each triangle of a reserving class, named alike in every file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reserving.core.arrays import Ints
from reserving.data.attributes import LOSS, segment_name
from reserving.readers.base import limits
from reserving.readers.base.context import Reading, has_losses, listing, quote
from reserving.readers.base.sheets import categories, combinations
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS
from reserving.readers.interpretation.components.wording import PART_OF

_KEYS = ["segment", *TRIANGLE_KEYS, "unit"]


def name_triangles(readings: Sequence[Reading]) -> tuple[list[Reading], pd.DataFrame]:
    """The readings with each class split into its triangles, and the pieces to be added up.

    A piece is a part of a triangle that is given apart: an allocation unit, or subrogation
    beside salvage. It is staged as a segment of its own, so that files restate and continue it
    as they do any other. The table has each `piece`, with its `segment` and `unit`.
    """
    if not readings:
        return [], pd.DataFrame(columns=["piece", "segment", "unit"])
    found = [_distinct(reading) for reading in readings]
    given = pd.concat(
        [rows.assign(reading=at) for at, (_, rows) in enumerate(found)], ignore_index=True
    )
    named = _named(given, readings)
    fix = "Review fewer at a time, or list fewer columns in allocation.by."
    limits.enforce("The data", named["piece"].nunique(), limits.PIECES, "triangles", fix)
    renamed = []
    for (_, own), reading, (codes, _) in zip(
        named.groupby("reading"), readings, found, strict=True
    ):
        columns = {
            name: categories(codes, own[name].fillna("").tolist())
            for name in ("reserving_class", *TRIANGLE_KEYS)
        }
        rows = reading.rows.drop(columns="unit", errors="ignore")
        rows = rows.assign(segment=categories(codes, own["piece"].tolist()), **columns)
        renamed.append(replace(reading, rows=rows))
    pieces = named[["piece", "segment", "unit"]].drop_duplicates("piece", ignore_index=True)
    return renamed, pieces


def _distinct(reading: Reading) -> tuple[Ints, pd.DataFrame]:
    """Which of a table's triangles each row is in, and a row for each of those."""
    rows = reading.rows
    keys = [name for name in _KEYS if name in rows]
    codes, firsts = combinations([rows[name].cat.codes.to_numpy() for name in keys])
    distinct = rows.iloc[firsts][[*keys, "row"]].reindex(columns=[*_KEYS, "row"])
    return codes, distinct.astype(dict.fromkeys(_KEYS, "str")).assign(losses=has_losses(reading))


def _named(given: pd.DataFrame, readings: Sequence[Reading]) -> pd.DataFrame:
    classes = given["segment"]
    currency = _currencies(given, readings)
    shown = currency.where(currency.groupby(classes).transform("nunique") > 1).fillna("")
    component = given["component"].replace(PART_OF).fillna(LOSS)
    reinsurance = given["reinsurance"].replace(PART_OF)
    # Losses that do not say are net, so they are one triangle with any that say so.
    has_net = (reinsurance == "net").groupby([classes, component]).transform("any")
    reinsurance = reinsurance.mask(reinsurance.isna() & has_net & given["losses"], "net")
    if readings[0].context.settings.components:
        _note_unsaid(given.assign(reinsurance=reinsurance), readings)
        _refuse_included(given.assign(component=component, reinsurance=reinsurance), readings)
        names = list(map(segment_name, classes, component, reinsurance.fillna(""), shown))
    else:
        names = [
            f"{name}/{code}" if code else name for name, code in zip(classes, shown, strict=True)
        ]
        classes = pd.Series(names, dtype="str")
    apart = [given[name].where(given[name].isin(PART_OF)) for name in ("component", "reinsurance")]
    pieces = pd.Series(names, dtype="str")
    for label in (*apart, given["unit"]):
        pieces = pieces + (" [" + label + "]").fillna("")
    return given.assign(
        reserving_class=classes,
        component=component,
        reinsurance=reinsurance,
        currency=currency,
        segment=names,
        piece=pieces,
    )


def _currencies(given: pd.DataFrame, readings: Sequence[Reading]) -> pd.Series:
    """Each triangle's currency. Amounts that name none are in their class's, if it has just one."""
    by_class = given.groupby("segment")["currency"]
    for row in given[given["currency"].isna() & (by_class.transform("nunique") > 1)].itertuples():
        codes = sorted(by_class.get_group(row.segment).dropna().unique())
        raise readings[row.reading].context.refusal(
            f"nothing says which currency this is in, and {quote(row.segment)} has "
            f"{listing(codes)}. Fill it in, or give the file's currency under [data.files].",
            row.row,
        )
    return given["currency"].fillna(by_class.transform("first"))


def _refuse_included(given: pd.DataFrame, readings: Sequence[Reading]) -> None:
    """Refuse a component beside losses that already allow for it, as `Loss and ALAE` does."""
    losses = given[given["losses"]].fillna({"reinsurance": "net"})
    keys = ["segment", "reinsurance", "currency"]
    for at, reading in enumerate(readings):
        if not reading.includes:
            continue
        whole = losses.loc[(losses["reading"] == at) & (losses["component"] == LOSS), keys]
        for row in losses[losses["component"].isin(reading.includes)].merge(whole).itertuples():
            raise readings[row.reading].context.refusal(
                f"the losses in {reading.context.place} are said to allow for {row.component} "
                "already, so it would be counted twice. Leave this out, with data.sheets, by "
                "naming the other cells as ranges, or with ignore = true under [data.files].",
                row.row,
            )


def _note_unsaid(given: pd.DataFrame, readings: Sequence[Reading]) -> None:
    """Warn of losses that are taken as net in a class whose other losses are gross."""
    losses = given[given["losses"]]
    beside_gross = (losses["reinsurance"] == "gross").groupby(losses["segment"]).transform("any")
    unsaid = losses[beside_gross & losses["reinsurance"].isna()]
    for row in unsaid.drop_duplicates("reading").itertuples():
        message = (
            f"Some amounts of {quote(row.segment)} do not say whether they are gross or net, so "
            "they were taken as net, though others are gross. If they are gross, set "
            'reinsurance = "gross" for the file under [data.files].'
        )
        readings[row.reading].context.note("reinsurance_unsaid", message, row.row, "warning")
