"""Backtests in the store. They have versions of their own, and no valuation ever reads them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from reserving.core.errors import ReserveFlowError
from warehouse.disk.files import file_hash, read_json, write_json
from warehouse.schema.tables import backtest_tables
from warehouse.store.project import Project
from warehouse.store.results import write_table
from warehouse.store.runs import RunRecord, now


@dataclass(frozen=True)
class Backtest:
    """A stored backtest.

    `files` gives the hash of each table's Parquet file. `inputs` is the record of the files,
    assumptions and code that it was made from.
    """

    valuation_date: str
    version: int
    run_id: str
    files: dict[str, str]
    inputs: dict[str, object]

    def table_path(self, project: Project, table: str) -> Path:
        return project.store / "backtests" / self.run_id / f"{table}.parquet"

    def checked_path(self, project: Project, table: str) -> Path:
        path = self.table_path(project, table)
        if not path.is_file() or file_hash(path) != self.files[table]:
            raise ReserveFlowError(
                f"{path} is missing or has changed. Restore it from a backup, or delete that "
                "backtest's folder."
            )
        return path


def keep_backtest(
    project: Project, record: RunRecord, tables: Mapping[str, pd.DataFrame]
) -> Backtest:
    """Write the tables, then the file that makes them count. Needs the lock."""
    day = record.valuation_date
    assert day is not None
    earlier = [b.version for b in all_backtests(project) if b.valuation_date == day]
    record.finished_at = now()
    backtest = Backtest(day, max(earlier, default=0) + 1, record.run_id, {}, asdict(record))
    for name, frame in tables.items():
        path = backtest.table_path(project, name)
        write_table(path, backtest_tables()[name], frame)
        backtest.files[name] = file_hash(path)
    write_json(project.store / "backtests" / record.run_id / "backtest.json", asdict(backtest))
    return backtest


def all_backtests(project: Project) -> list[Backtest]:
    """The backtests, leaving out a copy of one's folder."""
    paths = sorted(project.store.glob("backtests/*/backtest.json"))
    found = {path.parent.name: read_json(path, Backtest) for path in paths}
    return [backtest for folder, backtest in found.items() if backtest.run_id == folder]
