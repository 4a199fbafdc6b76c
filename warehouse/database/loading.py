"""Loading what the store holds into an open warehouse."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.database.connection import SETTINGS
from warehouse.database.earlier_ledgers import add_earlier_ledger
from warehouse.database.run_log import log_rows
from warehouse.schema.quoting import literal
from warehouse.schema.tables import (
    backtest_tables,
    create_table,
    log_tables,
    result_tables,
    stamped,
    to_arrow,
)
from warehouse.store.backtests import Backtest, all_backtests
from warehouse.store.project import Project
from warehouse.store.results import checked_file, table_file
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version

EARLIER_LEDGER = ("ledger", "ledger_movements", "ledger_roll_forward")
"""The tables that are worked out for a version that was published before there were ledgers."""
_BEHIND_EARLIER_LEDGER = ("segments", "reserves", "movements", "roll_forward")
_WILDCARD = re.compile(r"[\[*?]")
"""DuckDB would take a path that holds one of these for a pattern."""


def load_version(
    database: duckdb.DuckDBPyConnection, project: Project, version: Version, tables: Iterable[str]
) -> None:
    """Add a version's rows of these tables."""
    inserts = [
        _insert(database, name, checked_file(project, version, table_file(name)), version)
        for name in tables
        if table_file(name) in version.files
    ]
    # One call, since each has to wait its turn with the run's own thread.
    database.execute(";".join(inserts))
    if table_file("ledger") not in version.files:
        add_earlier_ledger(database, version.run_id)


def earlier_ledger(project: Project, version: Version) -> dict[str, pa.Table]:
    """The tables of `EARLIER_LEDGER`, as a warehouse would hold them for the version."""
    with duckdb.connect(config={**SETTINGS, "threads": 1}) as database:
        database.execute("CREATE SCHEMA record")
        for name in (*_BEHIND_EARLIER_LEDGER, *EARLIER_LEDGER):
            database.execute(create_table(stamped(result_tables()[name])))
        load_version(database, project, version, _BEHIND_EARLIER_LEDGER)
        return {n: database.sql(f"FROM record.{n}").to_arrow_table() for n in EARLIER_LEDGER}


def load_backtests(database: duckdb.DuckDBPyConnection, project: Project) -> None:
    """Add the backtests that the warehouse lacks. One whose folder was deleted leaves it."""
    stored = {backtest.run_id: backtest for backtest in all_backtests(project)}
    rows = database.execute("SELECT DISTINCT run_id FROM record.backtests").fetchall()
    loaded = {run_id for (run_id,) in rows}
    for name in backtest_tables():
        for run_id in loaded - stored.keys():
            database.execute(f"DELETE FROM record.{name} WHERE run_id = ?", [run_id])
        for run_id in sorted(stored.keys() - loaded):
            # A backtest by an earlier release lacks the newer tables.
            if name in (backtest := stored[run_id]).files:
                path = backtest.checked_path(project, name)
                database.execute(_insert(database, name, path, backtest))


def rewrite_log(
    database: duckdb.DuckDBPyConnection, project: Project, ending: RunRecord | None
) -> None:
    """Replace the rows that describe runs and approvals."""
    for name, rows in log_rows(project, ending=ending).items():
        database.register("incoming", to_arrow(stamped(log_tables()[name]), pd.DataFrame(rows)))
        database.execute(f"DELETE FROM record.{name}; INSERT INTO record.{name} FROM incoming")


def _insert(
    database: duckdb.DuckDBPyConnection, table: str, path: Path, stamp: Version | Backtest
) -> str:
    """The statement that adds a file's rows to a table."""
    rows = f"read_parquet({literal(path)}, hive_partitioning = false)"
    if _WILDCARD.search(str(path)):
        with path.open("rb") as file:
            database.register(rows := f"incoming_{table}", pq.ParquetFile(file).read())
    return (
        f"INSERT INTO record.{table} BY NAME SELECT {literal(stamp.run_id)} AS run_id, "
        f"DATE {literal(stamp.valuation_date)} AS valuation_date, {stamp.version:d} AS version, * "
        f"FROM {rows}"
    )
