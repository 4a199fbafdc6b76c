"""Choosing, for each cell and measure, which of several files to believe."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import duckdb
import numpy as np
import pandas as pd

from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base.context import Reading
from reserving.readers.combining.measures import implied
from reserving.readers.values.vocabulary import AMOUNTS, DEVELOPING, PRINTED

_KEYS = ["segment", "origin", "valuation"]
MEASURES = [name for name in (*AMOUNTS, *PRINTED) if name != "incurred"]

_OVERLAPS = """
WITH shared AS (
    FROM staged QUALIFY count(*) OVER (PARTITION BY segment, origin, valuation) > 1
), given AS (
    UNPIVOT shared ON {measures} INTO NAME measure VALUE amount
)
SELECT id, measure, amount, first(id) OVER cell AS used_id, first(amount) OVER cell AS used
FROM given
WINDOW cell AS (PARTITION BY segment, origin, valuation, measure ORDER BY id)
QUALIFY id <> used_id
ORDER BY segment, origin, valuation, measure, id
"""


@functools.cache
def _database() -> duckdb.DuckDBPyConnection:
    """One database for all merges, as opening it is slow. Each cursor has its own views."""
    return duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""})


@dataclass(frozen=True)
class Merged:
    """The amount chosen for each cell and measure, and where it came from.

    `cells` has a row for each segment, origin and valuation, in that order.
    `since` is by measure: the month after which an incremental amount accrued, NaN for a
    cumulative one. `chosen` is by measure too: the row of `staged` that was used, or -1.
    `passed_over` has the `id` and `measure` of each staged amount that gave way to `used_id`.
    A staged row's `table` is its position in `ranked`.
    """

    cells: pd.DataFrame
    since: pd.DataFrame
    overlaps: pd.DataFrame
    staged: pd.DataFrame
    chosen: pd.DataFrame
    passed_over: pd.DataFrame
    ranked: Sequence[Reading]

    def placed(self, measure: str) -> pd.DataFrame:
        """The cells that have a measure, with the file, row and `data.scale` that gave it."""
        has = self.chosen[measure] >= 0
        source = self.staged.iloc[self.chosen[measure][has]]
        return self.cells[has].assign(**{n: source[n].array for n in ("file", "row", "scale")})


def merge(readings: Sequence[Reading], month: int) -> Merged:
    """Take each amount from the newest file not after the valuation date, or else the earliest."""
    ranked = sorted(
        readings, key=lambda r: (r.dated > month, abs(r.dated - month), bool(r.incremental))
    )
    staged = pd.concat(
        [_staged(r, rank, month) for rank, r in enumerate(ranked)], ignore_index=True
    )
    given = [name for name in MEASURES if name in staged]
    firsts = ", ".join(f'coalesce(min(id) FILTER ("{m}" NOT NULL), -1) AS "{m}"' for m in given)
    with _database().cursor() as database:
        database.execute("SET enable_progress_bar = false")
        database.register("staged", staged[[*_KEYS, *given]].rename_axis("id").reset_index())
        query = f"SELECT min(id) AS id, {firsts} FROM staged GROUP BY {', '.join(_KEYS)}"
        chosen = database.execute(f"{query} ORDER BY {', '.join(_KEYS)}").df()
        overlaps = pd.DataFrame()
        passed_over = pd.DataFrame({"id": [], "measure": [], "used_id": []}, dtype="int64")
        if len(chosen) < len(staged):
            query = _OVERLAPS.format(measures=", ".join(f'"{name}"' for name in given))
            passed_over = database.execute(query).df()
            overlaps = _overlaps(passed_over, staged, ranked, month)
    chosen = chosen.reindex(columns=["id", *MEASURES], fill_value=-1)
    place = chosen["id"]
    for measure in ("carried", "reported", "paid"):
        place = place.mask(chosen[measure] >= 0, chosen[measure])
    cells = staged.iloc[place][[*_KEYS, "file", "row"]].reset_index(drop=True)
    since, amounts = pd.DataFrame(index=cells.index), {}
    table = staged["table"].to_numpy()
    for measure in MEASURES:
        at = chosen[measure].to_numpy()
        values = staged[measure].to_numpy()[at] if measure in given else np.nan
        amounts[measure] = np.where(at >= 0, values, np.nan) + 0.0
        moves = np.array([measure in reading.incremental for reading in ranked])
        if moves.any():
            since[measure] = np.where(
                moves[table[at]] & (at >= 0), staged["since"].to_numpy()[at], np.nan
            )
    cells = pd.concat([cells, pd.DataFrame(amounts)], axis=1)
    return Merged(cells, since, overlaps, staged, chosen, passed_over, ranked)


def _staged(reading: Reading, rank: int, month: int) -> pd.DataFrame:
    rows = reading.rows.drop(columns=[*ATTRIBUTES, "origin_months"])
    rows = rows.astype({"segment": "str", "origin": "int64", "valuation": "int64", "row": "int64"})
    file, scale = rows.get("file", reading.context.place), reading.context.settings.scale or 1.0
    return rows.assign(table=rank, file=file, scale=scale, is_later=reading.dated > month)


def _overlaps(
    shared: pd.DataFrame, staged: pd.DataFrame, ranked: Sequence[Reading], month: int
) -> pd.DataFrame:
    """Each amount that was passed over: a `duplicate`, a `conflict`, or one since `restated`."""
    own, used = (staged.iloc[shared[name]].reset_index(drop=True) for name in ("id", "used_id"))
    dated = np.array([reading.dated for reading in ranked])
    moves = np.array([[name in r.incremental for name in MEASURES] for r in ranked])
    measure = pd.Index(MEASURES).get_indexer(shared["measure"])
    own_moves, used_moves = (moves[rows["table"], measure] for rows in (own, used))
    differs = ~np.isclose(shared["amount"], shared["used"], rtol=1e-12, atol=0)
    same_date = dated[own["table"]] == dated[used["table"]]
    repeated = (own["table"] == used["table"]) & shared["measure"].isin(DEVELOPING)
    _refuse_displacing_zeros(shared, own, used, ranked, differs & ~same_date & own_moves)
    kind = np.select(
        [
            own_moves != used_moves,
            (same_date & differs) | (repeated & own_moves),
            repeated,
            differs & (dated[own["table"]] <= month),
        ],
        ["", "conflict", "duplicate", "restated"],
        "",
    )
    found = own[[*_KEYS, "file", "row"]].assign(
        kind=kind,
        measure=shared["measure"].astype("str"),
        amount=shared["amount"],
        used=shared["used"],
        source=used["file"] + ", row " + used["row"].astype("str"),
    )
    return found[kind != ""]


def _refuse_displacing_zeros(
    shared: pd.DataFrame,
    own: pd.DataFrame,
    used: pd.DataFrame,
    ranked: Sequence[Reading],
    restated: pd.Series,
) -> None:
    """Refuse a list of movements that would wipe out another's only by having no row for them."""
    for measure in shared["measure"].unique():
        if implied(measure) not in used:
            continue
        silent = used[implied(measure)].fillna(False).astype(bool)
        for at in shared.index[restated & silent & (shared["measure"] == measure)]:
            newer, older = ranked[used["table"][at]], ranked[own["table"][at]]
            if not newer.transactions and newer.context.settings.overlap != "replace":
                raise older.context.refusal(
                    f"this movement is in a period that {newer.context.place} covers without it. "
                    "If the two hold different movements, put them in one file. If that one is "
                    'the newer extract, set overlap = "replace" for it under [data.files].',
                    own["row"][at],
                )
