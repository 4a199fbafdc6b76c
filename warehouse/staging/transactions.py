"""Claim transactions added up in DuckDB, to movements by origin and development period."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base.context import Reading, has_losses
from reserving.readers.values.vocabulary import DEVELOPING

_CLAIMS = """
WITH claims AS (
    SELECT segment, origin, min(valuation) AS opened, min(place) AS place,
        max(closed) FILTER (closed <= $month) AS closed
    FROM transactions WHERE claim <> '' GROUP BY segment, origin, claim
)
SELECT segment, origin, opened, CASE WHEN closed NOT NULL THEN greatest(closed, opened) END AS shut,
    min(place) AS place, count(*)::DOUBLE AS claims
FROM claims GROUP BY ALL ORDER BY ALL
"""
_BALANCES = """
SELECT count(*), count(*) FILTER (balance), min(place) FILTER (balance) FROM (
    SELECT bool_and("{name}" >= paid) AND max("{name}") >= 0.999 * sum(paid) AS balance,
        min(place) AS place
    FROM transactions WHERE claim <> '' AND paid > 0 GROUP BY segment, origin, claim
    HAVING count(*) > 1
)
"""
_ROWS = 10**9
"""A row's place is its file's position times this, plus its number."""


def add_up_transactions(readings: Sequence[Reading], month: int, step: int | None) -> list[Reading]:
    """The readings, with those of transactions replaced by their sums.

    Each transaction must be in one file only, as `combine_extracts` leaves them.
    Development periods end at the valuation date, so that the last diagonal is a whole one.
    """
    files = [reading for reading in readings if reading.transactions]
    if not files:
        return list(readings)
    pa.default_memory_pool().release_unused()
    files.sort(key=lambda r: (r.dated > month, abs(r.dated - month)))
    amounts = [name for name in DEVELOPING if any(name in r.rows for r in files)]
    with spilling_database() as database:
        for at, reading in enumerate(files):
            database.register(f"file_{at}", reading.rows)
        _define(database, "transactions", files, amounts)
        sums = ", ".join(f'fsum("{name}") AS "{name}"' for name in amounts)
        moves = database.execute(
            f"SELECT segment, origin, valuation, min(place) AS place, {sums} FROM transactions "
            "GROUP BY ALL ORDER BY ALL"
        ).df()
        claims = database.execute(_CLAIMS, {"month": month}).df()
        _refuse_balances(database, files, amounts)
    if any(has_losses(r) and not r.transactions and r.dated < files[0].dated for r in readings):
        # Claims that the earlier triangles hold are unknown, so those since cannot be counted.
        began = claims.groupby("segment")["opened"].transform("min")
        claims = claims[began <= claims.groupby("segment")["origin"].transform("min") + 12]
    for name, when, given in (
        ("reported_count", "opened", "claim"),
        ("closed_count", "shut", "closed"),
    ):
        if name not in amounts and len(claims) and all(given in r.rows for r in files):
            counted = claims.dropna(subset=when).rename(columns={when: "valuation", "claims": name})
            moves = pd.concat([moves, counted[["segment", "origin", "valuation", "place", name]]])
            amounts.append(name)
    summed = _by_period(moves.astype({"valuation": "int64"}), files, amounts, month, step)
    return [r for r in readings if not r.transactions] + summed


@contextmanager
def spilling_database() -> Iterator[duckdb.DuckDBPyConnection]:
    """A database in memory that spills to disk. It has one thread, so that sums never vary."""
    with tempfile.TemporaryDirectory(prefix="reserveflow-") as folder:
        config: dict[str, Any] = {
            "threads": 1,
            "memory_limit": "500MB",
            "temp_directory": folder,
            "autoinstall_known_extensions": False,
        }
        with duckdb.connect(config=config) as database:
            database.execute("SET enable_progress_bar = false")
            yield database


def _refuse_balances(
    database: duckdb.DuckDBPyConnection, files: Sequence[Reading], amounts: Sequence[str]
) -> None:
    """Beside each of a claim's payments, only a balance would always cover them all."""
    if "paid" not in amounts or any(r.context.settings.columns.reported for r in files):
        return
    for name in (name for name in ("reported", "incurred") if name in amounts):
        [(claims, balances, place)] = database.execute(_BALANCES.format(name=name)).fetchall()
        if balances > max(1, 0.8 * claims):
            raise files[place // _ROWS].context.refusal(
                f"the {name} amounts look like each claim's total, repeated beside its payments, "
                'so they cannot be added up. To leave them out, set data.columns.reported = "". '
                "If they are movements, name their column there.",
                place % _ROWS,
            )


def _define(
    database: duckdb.DuckDBPyConnection, view: str, files: Sequence[Reading], amounts: Sequence[str]
) -> None:
    selects = []
    for at, reading in enumerate(files):
        kinds = {"claim": "VARCHAR", "closed": "INTEGER", **dict.fromkeys(amounts, "DOUBLE")}
        columns = ", ".join(
            (f'"{name}"' if name in reading.rows else "NULL") + f'::{kind} AS "{name}"'
            for name, kind in kinds.items()
        )
        selects.append(
            f"SELECT {at} AS position, {at * _ROWS}::BIGINT + row AS place, "
            f"segment::VARCHAR AS segment, origin, valuation, {columns} FROM file_{at}"
        )
    database.execute(f"CREATE VIEW {view} AS {' UNION ALL '.join(selects)}")


def _by_period(
    moves: pd.DataFrame, files: Sequence[Reading], amounts: list[str], month: int, step: int | None
) -> list[Reading]:
    """A reading for each set of segments that share a newest file."""
    best = {s: at for at, r in reversed(list(enumerate(files))) for s in r.rows["segment"].unique()}
    places = np.array([reading.context.place for reading in files], dtype=object)
    summed = []
    for at, rows in moves.groupby(moves["segment"].map(best)):
        reading = files[at]
        through, origin_months = (
            min(reading.dated, month),
            int(reading.rows["origin_months"].iloc[0]),
        )
        months = step or reading.context.settings.development_months or origin_months
        rows = rows[rows["valuation"] <= through]
        ends = np.minimum(month - (month - rows["valuation"]) // months * months, through)
        periods = rows.assign(valuation=ends).groupby(["segment", "origin", "valuation"])
        cells = periods[amounts].sum().join(periods["place"].min()).reset_index()
        described = reading.rows.groupby("segment", observed=True)[list(ATTRIBUTES)].first()
        cells = cells.join(described.rename(index=str), on="segment").assign(
            origin_months=origin_months,
            file=places[cells["place"] // _ROWS],
            row=cells["place"] % _ROWS,
        )
        reading.context.note(
            "transactions_added",
            f"Transactions were added up by {origin_months}-month origins and {months}-month "
            "periods. To change these, set data.origin_months and data.development_months.",
        )
        lattice = np.arange(month, rows["origin"].min() - 1, -months)[::-1]
        summed.append(
            replace(
                reading,
                rows=cells.drop(columns="place"),
                dated=through,
                incremental=frozenset(amounts),
                valuations=np.unique(np.minimum(lattice, through)),
                began=int(rows["valuation"].min()),
            )
        )
    return summed
