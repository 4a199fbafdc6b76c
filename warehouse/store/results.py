"""A run's results in the store: Parquet for each table, and the selection itself."""

from __future__ import annotations

import hashlib
import io
import shutil
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from reserving.core.errors import ReserveFlowError
from reserving.valuation import selection_file
from reserving.valuation.prior import CARRIED_FORWARD, HISTORY_COLUMNS, HISTORY_YEARS, Prior
from reserving.valuation.selection import Selection
from warehouse.disk.files import file_hash, write_bytes
from warehouse.schema.tables import Table, result_tables, to_arrow, with_all_columns
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, now
from warehouse.store.versions import Version, all_versions, current_versions, version_of

SELECTION_FILE = "results/basis.npz"
_WRITERS = 3
"""Compressing and waiting for the disk leave Python free, so files are written side by side."""


class DamagedResult(ReserveFlowError):
    """A published result's file is missing or has changed. `version` is the one that it is of."""

    def __init__(self, message: str, version: Version | None = None) -> None:
        super().__init__(message)
        self.version = version


def table_file(table: str) -> str:
    return f"results/{table}.parquet"


def publish(
    project: Project,
    record: RunRecord,
    identity: str,
    tables: Mapping[str, pd.DataFrame],
    selections: Sequence[Selection],
) -> Version:
    """Write the results, then commit them as the date's next version. Needs the lock."""
    folder, day = project.run_folder(record.run_id), record.valuation_date
    assert day is not None
    discard_results(project, record.run_id)

    def write(name: str, content: Callable[[], bytes]) -> tuple[str, str]:
        write_bytes(folder / name, written := content())
        return name, hashlib.sha256(written).hexdigest()

    contents = {SELECTION_FILE: partial(selection_file.encode, selections)}
    for name in sorted(tables, key=lambda name: -tables[name].size):
        contents[table_file(name)] = partial(_encode, result_tables()[name], tables[name])
    with ThreadPoolExecutor(_WRITERS) as threads:
        hashes = dict(sorted(threads.map(write, contents, contents.values())))
    earlier = [v.version for v in all_versions(project) if v.valuation_date == day]
    number = max(earlier, default=0) + 1
    version = Version(day, number, record.run_id, now(), identity, record.provenance(), hashes)
    version.commit(project)
    return version


def discard_results(project: Project, run_id: str) -> None:
    """Remove what a run wrote but did not commit."""
    if version_of(all_versions(project), run_id) is None:
        shutil.rmtree(project.run_folder(run_id) / "results", ignore_errors=True)


def write_table(path: Path, table: Table, frame: pd.DataFrame) -> None:
    write_bytes(path, _encode(table, frame))


def _encode(table: Table, frame: pd.DataFrame) -> bytes:
    return as_parquet(to_arrow(table, frame))


def as_parquet(rows: pa.Table) -> bytes:
    """Rows as the store writes them. The same rows give the same bytes, however they are held."""
    content = io.BytesIO()
    pq.write_table(rows.combine_chunks(), content, compression="zstd")
    return content.getvalue()


def checked_file(project: Project, version: Version, name: str) -> Path:
    """The path of a stored result, once it is known to be as it was published."""
    path = project.run_folder(version.run_id) / name
    if not is_intact(project, version, name):
        raise DamagedResult(
            f"{path} is missing or has changed since {version.name} was published. "
            "`reserveflow rerun` makes it again if it can. Otherwise restore it from a backup.",
            version,
        )
    return path


def is_intact(project: Project, version: Version, name: str) -> bool:
    path = project.run_folder(version.run_id) / name
    return path.is_file() and file_hash(path) == version.files[name]


def read_table(project: Project, version: Version, table: str) -> pd.DataFrame | None:
    """A version's rows, or None if it has none in that table.

    They have today's columns: one that was added after the version was published is missing
    throughout.
    """
    if table_file(table) not in version.files:
        return None
    with checked_file(project, version, table_file(table)).open("rb") as file:
        rows = pq.ParquetFile(file).read()
    return with_all_columns(result_tables()[table], rows).to_pandas(date_as_object=False)


def stored_columns(project: Project, version: Version, table: str) -> list[str]:
    """The columns that a table had when the version was published."""
    with checked_file(project, version, table_file(table)).open("rb") as file:
        return pq.read_schema(file).names


def read_selection(project: Project, version: Version) -> tuple[Selection, ...]:
    return selection_file.decode(checked_file(project, version, SELECTION_FILE).read_bytes())


def choose_prior_runs(project: Project, day: date) -> list[str]:
    """The run of the latest earlier valuation, then those whole years before `day`."""
    earlier = [v for d, v in current_versions(project).items() if d < day.isoformat()][::-1]
    months = {f"{day.year - n:04}-{day.month:02}" for n in range(1, HISTORY_YEARS + 1)}
    return [v.run_id for v in earlier if v is earlier[0] or v.valuation_date[:7] in months]


def read_prior(project: Project, run_ids: Sequence[str]) -> Prior | None:
    """What the runs named by `choose_prior_runs` stored."""
    if not run_ids:
        return None
    versions = [published(project, run_id) for run_id in run_ids]
    history = [
        reserves.assign(valuation_date=pd.Timestamp(version.valuation_date))[HISTORY_COLUMNS]
        for version in reversed(versions)
        if (reserves := read_table(project, version, "reserves")) is not None
    ]
    tables = {name: read_table(project, versions[0], name) for name in CARRIED_FORWARD}
    record = RunRecord.load(project, versions[0].run_id)
    return Prior(
        date.fromisoformat(versions[0].valuation_date),
        read_selection(project, versions[0]),
        {name: frame for name, frame in tables.items() if frame is not None},
        pd.concat(history, ignore_index=True),
        assumptions=record.assumptions,
        assumptions_name=record.assumptions_name,
        release=record.release,
        code_hash=record.code_hash,
    )


def published(project: Project, run_id: str) -> Version:
    version = version_of(all_versions(project), run_id)
    if version is None:
        raise ReserveFlowError(
            f"The version published by run {run_id} is missing from {project.store / 'versions'}. "
            "Restore it from a backup."
        )
    return version
