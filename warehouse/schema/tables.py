"""The warehouse's tables, read from the SQL files that define them.

A file has a comment, then one CREATE TABLE with a column and its comment on each line. Files under
`results/` hold a version's results, a folder for each stage; those in `log/` describe runs, and
those in `backtest/` hold a backtest's. The measures and the segment attributes add their own
columns to `triangles` and `segments`.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from reserving.data.attributes import SEGMENT_ATTRIBUTES
from reserving.data.measures import STORED_MEASURES
from warehouse.disk.files import hash_of
from warehouse.schema.quoting import literal

_FOLDER = Path(__file__).parent
_COLUMN = re.compile(r'\s+"?(\w+)"?\s+([A-Z]+),?\s*(?:--\s*(.+))?')
_TYPES = {
    "VARCHAR": pa.string(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}
_USUAL_COMMENTS = {
    "run_id": "The run that produced the row.",
    "valuation_date": "The date as of which losses are valued.",
    "version": "The version of that valuation date, from 1.",
    "segment": "The segment's name.",
    "origin": "The first day of the origin period.",
    "measure": "paid or reported.",
    "prior_valuation_date": "The valuation compared with.",
    **{attribute.name: attribute.description for attribute in SEGMENT_ATTRIBUTES},
}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: tuple[Column, ...]


_DECLARED_ELSEWHERE = {
    "triangles": [
        *(Column(m.name, "DOUBLE", m.description) for m in STORED_MEASURES),
        Column("estimated", "BOOLEAN", "True for losses that --roll-forward estimated."),
    ],
    "segments": [Column(a.name, "VARCHAR", a.description) for a in SEGMENT_ATTRIBUTES],
}
_STAMP = tuple(
    Column(name, kind, _USUAL_COMMENTS[name])
    for name, kind in (("run_id", "VARCHAR"), ("valuation_date", "DATE"), ("version", "INTEGER"))
)
_SUPERSEDED = Column(
    "prior_superseded",
    "BOOLEAN",
    "True if the version compared with is no longer the current one of the valuation before.",
)
_RESTS_ON_SUPERSEDED = "run_id IN (SELECT run_id FROM record.runs WHERE prior_superseded)"


@functools.cache
def result_tables() -> dict[str, Table]:
    return _read(_FOLDER / "results")


@functools.cache
def log_tables() -> dict[str, Table]:
    return _read(_FOLDER / "log")


@functools.cache
def backtest_tables() -> dict[str, Table]:
    tables = _read(_FOLDER / "backtest")
    # The views of the others select by this one, so it is made first.
    return {"backtests": tables["backtests"], **tables}


def stamped(table: Table) -> Table:
    """The table as the warehouse has it, with run_id, valuation_date and version first."""
    return replace(table, columns=_STAMP + table.columns)


def to_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    """Rows in the table's types. NaN and columns left out become NULL."""
    if unknown := set(frame.columns) - {column.name for column in table.columns}:
        raise KeyError(f"The schema {table.name}.sql has no column {sorted(unknown)}")
    return pa.table(
        {
            column.name: pa.array(frame[column.name], from_pandas=True).cast(_TYPES[column.type])
            if column.name in frame and frame[column.name].notna().any()
            else pa.nulls(len(frame), _TYPES[column.type])
            for column in table.columns
        }
    )


def with_all_columns(table: Table, rows: pa.Table) -> pa.Table:
    """Stored rows, with NULL in each of the table's columns that they lack."""
    for column in table.columns:
        if column.name not in rows.column_names:
            rows = rows.append_column(column.name, pa.nulls(len(rows), _TYPES[column.type]))
    return rows


def create_table(table: Table) -> str:
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    return f"CREATE TABLE record.{table.name} ({columns})"


def statements() -> Iterator[str]:
    """SQL that makes an empty warehouse: tables in `record`, views in `history` and `main`."""
    yield "CREATE SCHEMA record; CREATE SCHEMA history"
    current = "WHERE run_id IN (SELECT run_id FROM record.runs WHERE is_current)"
    newest = (
        "WHERE run_id IN "
        "(SELECT arg_max(run_id, version) FROM record.backtests GROUP BY valuation_date)"
    )
    kinds = ((log_tables(), ""), (result_tables(), current), (backtest_tables(), newest))
    for tables, where in kinds:
        for table in map(stamped, tables.values()):
            name = table.name
            yield create_table(table)
            rows, shown = f"SELECT * FROM record.{name}", table.columns
            if any(column.name == "prior_valuation_date" for column in shown):
                rows = f"SELECT *, {_RESTS_ON_SUPERSEDED} AS {_SUPERSEDED.name} FROM record.{name}"
                shown += (_SUPERSEDED,)
            yield f"CREATE VIEW history.{name} AS {rows}"
            yield f"CREATE VIEW main.{name} AS {rows} {where}"
            for kind, schema in (("TABLE", "record"), ("VIEW", "history"), ("VIEW", "main")):
                yield f"COMMENT ON {kind} {schema}.{name} IS {literal(table.comment)}"
                for column in table.columns if kind == "TABLE" else shown:
                    place = f'{schema}.{name}."{column.name}"'
                    yield f"COMMENT ON COLUMN {place} IS {literal(column.comment)}"


def schema_hash() -> str:
    return hash_of(*statements())


def _read(folder: Path) -> dict[str, Table]:
    return {path.stem: _parse(path) for path in sorted(folder.rglob("*.sql"), key=lambda p: p.name)}


def _parse(path: Path) -> Table:
    heading, body = path.read_text(encoding="utf-8").split(f"CREATE TABLE {path.stem} (\n")
    columns = []
    for line in body.rstrip().removesuffix(");").splitlines():
        match = _COLUMN.fullmatch(line)
        if match is None or match[2] not in _TYPES or not (match[3] or match[1] in _USUAL_COMMENTS):
            raise ValueError(f"{path.name}: expected a name, a type and a comment in {line!r}")
        columns.append(Column(match[1], match[2], match[3] or _USUAL_COMMENTS[match[1]]))
    columns += [c for c in _DECLARED_ELSEWHERE.get(path.stem, ()) if c not in columns]
    comment = " ".join(line.removeprefix("--").strip() for line in heading.splitlines())
    return Table(path.stem, comment, tuple(columns))
