"""The month-by-month history of the few claims that matter, found in DuckDB among all of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import duckdb
import numpy as np
import pandas as pd

from reserving.data.attributes import LOSS
from reserving.data.claim_parts import LISTED_CLAIMS, RECENT_MONTHS
from reserving.data.measures import COUNTS
from reserving.readers.base.context import Reading, has_losses
from warehouse.staging.transactions import spilling_database

_LOOKING_BACK = (1, 2, 3, 6, 9, RECENT_MONTHS)
_IDENTITY = ["reserving_class", "component", "reinsurance", "currency"]
_LATER = 10**6
_CELL = ["segment", "origin", "valuation"]
_AMOUNTS = ("paid", "reported", *COUNTS)

_MOVERS = """
WITH recent AS (
    SELECT segment, origin, claim, {sums} FROM moves
    WHERE month > $month - {months} AND claim <> '' GROUP BY ALL
)
SELECT DISTINCT segment, origin, unnest(claims) AS claim
FROM (SELECT segment, origin, flatten([{tops}]) AS claims FROM recent GROUP BY ALL)
"""
_CANDIDATES = """
WITH monthly AS (
    SELECT book, origin, claim, month, segment, any_value(smallest) AS smallest,
        sum(paid) AS paid, sum(reported) AS reported, bool_or(event <> '') AS has_event
    FROM moves JOIN wanted USING (segment) GROUP BY ALL
)
SELECT book, origin, claim FROM monthly GROUP BY ALL
HAVING ($events AND bool_or(has_event))
    OR greatest(sum(greatest(paid, 0)), sum(greatest(reported, 0))) >= min(smallest) * (1 - 1e-9)
"""
_HISTORIES = """
SELECT segment, origin, claim, month, {sums}, max(closed) AS closed,
    max(event) AS event
FROM moves SEMI JOIN chosen USING (segment, origin, claim)
GROUP BY segment, origin, claim, month, if(claim = '', event, '') ORDER BY ALL
"""


@dataclass(frozen=True)
class ClaimData:
    """What the claim-level files say. Months are numbered as in `periods.month_number`.

    `claims` has the movements of chosen claims: a row for each segment, origin, claim and month,
    with `event` and the month `closed`. `totals` has those of all claims by segment, origin and
    month, in which the first row of an origin also holds all that is more than a year old.
    """

    claims: pd.DataFrame
    totals: pd.DataFrame


def by_claim(reading: Reading) -> pd.DataFrame | None:
    """A table's rows of single claims, or None if it has none."""
    return reading.rows if reading.transactions and has_losses(reading) else reading.claims


def final_segments(reading: Reading, segments: pd.DataFrame) -> dict[str, str]:
    """For each name in a reading, the segment that it ends up in, as its attributes show."""
    named = reading.rows.drop_duplicates("segment")[["segment", *_IDENTITY]].astype("str")
    named["component"] = named["component"].fillna(LOSS)
    pairs = named.merge(segments[["segment", *_IDENTITY]], on=_IDENTITY, suffixes=("_read", ""))
    same = {name: name for name in named["segment"][named["segment"].isin(segments["segment"])]}
    return dict(zip(pairs["segment_read"], pairs["segment"], strict=True)) | same


def read_claims(
    readings: Sequence[Reading],
    segments: pd.DataFrame,
    wanted: pd.DataFrame,
    events: bool,
    month: int,
) -> ClaimData:
    """The claims that moved most of late, and all that may be large or belong to an event.

    `wanted` has the segments to split: each with its `book`, whose claims are sized together, and
    the `smallest` size that matters.
    """
    with spilling_database() as database:
        _define_moves(database, readings, segments, month)
        sums = ", ".join(
            f"abs(sum({measure}) FILTER (month > $month - {months})) AS {measure}_{months}"
            for measure in _AMOUNTS[:2]
            for months in _LOOKING_BACK
        )
        tops = ", ".join(
            f"coalesce(arg_max(claim, {measure}_{months}, {LISTED_CLAIMS}), [])"
            for measure in _AMOUNTS[:2]
            for months in _LOOKING_BACK
        )
        movers = _MOVERS.format(sums=sums, tops=tops, months=RECENT_MONTHS)
        database.execute(f"CREATE TABLE chosen AS {movers}", {"month": month})
        if len(wanted):
            database.register("wanted", wanted)
            database.execute(f"CREATE TABLE candidates AS {_CANDIDATES}", {"events": events})
            database.execute(
                "INSERT INTO chosen SELECT segment, origin, claim "
                "FROM candidates JOIN wanted USING (book)"
            )
        sums = ", ".join(f"fsum({name}) AS {name}" for name in _AMOUNTS)
        claims = database.execute(_HISTORIES.format(sums=sums)).df()
        totals = database.execute(
            f"SELECT segment, origin, greatest(month, {month - RECENT_MONTHS}) AS month, "
            "fsum(paid) AS paid, fsum(reported) AS reported FROM moves GROUP BY ALL ORDER BY ALL"
        ).df()
    return ClaimData(claims, totals)


def _define_moves(
    database: duckdb.DuckDBPyConnection,
    readings: Sequence[Reading],
    segments: pd.DataFrame,
    month: int,
) -> None:
    """The view `moves`: every claim's movements, from transactions and from loss runs."""
    tables = [
        (r.rows, final_segments(r, segments)) for r in readings if r.transactions and has_losses(r)
    ]
    if runs := [reading for reading in readings if reading.claims is not None]:
        moves = _loss_run_moves(runs, segments, month)
        tables.append((moves, {name: name for name in moves["segment"].unique()}))
    selects = []
    for at, (rows, names) in enumerate(tables):
        database.register(f"file_{at}", rows)
        database.register(
            f"names_{at}", pd.DataFrame(names.items(), columns=["was", "now"], dtype="str")
        )
        amounts = ", ".join(f"{text}::DOUBLE AS {name}" for name, text in _amounts(rows).items())
        claim, event = (
            f"coalesce({n}::VARCHAR, '')" if n in rows else "''" for n in ("claim", "event")
        )
        selects.append(
            f"SELECT now AS segment, origin::BIGINT AS origin, valuation::BIGINT AS month, "
            f"{claim} AS claim, {event} AS event, "
            f"{'closed' if 'closed' in rows else 'NULL'}::BIGINT AS closed, {amounts} "
            f"FROM file_{at} JOIN names_{at} ON segment::VARCHAR = was WHERE valuation <= {month}"
        )
    database.execute(f"CREATE VIEW moves AS {' UNION ALL '.join(selects)}")


def _amounts(rows: pd.DataFrame) -> dict[str, str]:
    """SQL for each amount, with reported as paid plus case where it is not given itself."""
    given = {name: f'coalesce("{name}", 0)' for name in rows}
    paid, reported = given.get("paid"), given.get("reported") or given.get("incurred")
    if case := given.get("case"):
        paid, reported = (
            paid or (reported and f"({reported} - {case})"),
            reported or (paid and f"({paid} + {case})"),
        )
    counts = {name: given.get(name, "NULL") for name in COUNTS}
    return {"paid": paid or "NULL", "reported": reported or "NULL", **counts}


def _loss_run_moves(runs: Sequence[Reading], segments: pd.DataFrame, month: int) -> pd.DataFrame:
    """Loss runs as movements: each claim's amounts come in at one date, and go out at the next.

    So a claim that a later run does not list is nil there, as it is in the triangle.
    """
    found = []
    for position, reading in enumerate(runs):
        assert reading.claims is not None
        claims, cells = reading.claims, reading.rows.drop_duplicates("row").set_index("row")
        first = claims.groupby(_CELL, observed=True)["row"].transform("first")
        named = first.map(cells["segment"].astype("str"))
        claims = claims.rename(columns={"incurred": "reported"} if "reported" not in claims else {})
        kept = ["origin", "valuation", "claim", "event", "case", *_AMOUNTS]
        own = claims[[name for name in kept if name in claims]].assign(
            named=named,
            segment=named.map(final_segments(reading, segments)),
            position=position,
            distance=abs(reading.dated - month) + _LATER * (reading.dated > month),
        )
        found.append(own.dropna(subset="segment"))
    rows = pd.concat(found, ignore_index=True).astype({"valuation": "int64"})
    # Each cell comes from the run that is nearest the valuation date, as in the triangles.
    for name, keys in (("distance", _CELL), ("position", ["named", *_CELL])):
        rows = rows[rows[name] == rows.groupby(keys)[name].transform("min")]
    dates = rows[_CELL].drop_duplicates().sort_values(_CELL)
    dates["following"] = dates.groupby(_CELL[:2])["valuation"].shift(-1)
    out = rows.merge(dates.dropna(), on=_CELL)
    amounts = [name for name in ("case", *_AMOUNTS) if name in rows]
    out = out.assign(
        valuation=out.pop("following").astype(np.int64), **{n: -out[n] for n in amounts}
    )
    return pd.concat([rows, out], ignore_index=True)
