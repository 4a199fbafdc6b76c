"""Bringing warehouse.duckdb up to date with the store.

A DuckDB reader blocks a writer, so the work is done on a copy, which is then renamed into place.
A run makes one copy, on another thread while it computes, so that it does not wait for a
warehouse that grows with every quarter.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Self

import duckdb

from reserving.core.errors import ReserveFlowError
from warehouse.database.connection import SETTINGS, has_todays_schema
from warehouse.database.empty import attach, make_empty
from warehouse.database.loading import load_backtests, load_version, rewrite_log
from warehouse.database.set_aside import is_as_published, seal, set_aside_changes
from warehouse.disk.files import PARTIAL, copy_to_disk, put_in_place
from warehouse.schema.tables import result_tables
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord
from warehouse.store.versions import all_versions


def refresh(project: Project, rebuild: bool = False, ending: RunRecord | None = None) -> None:
    """Add what the warehouse lacks, or build it anew if it cannot be added to. Needs the lock.

    `ending` is the record of a run that ends with this, as it will then be saved.
    """
    try:
        with Draft(project) as draft:
            if rebuild or not draft.try_copy():
                draft.start_anew()
            draft.put_in_place(ending)
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise ReserveFlowError(
            f"Cannot write the warehouse: {error}\nThe store has lost nothing. Free some space, "
            "then use `reserveflow rerun` or `reserveflow verify --rebuild`."
        ) from None


def build(project: Project, path: Path) -> None:
    """Make a warehouse from the store alone, at a path outside the project."""
    with Draft(project, path.parent) as draft:
        draft.start_anew()
        draft.complete().rename(path)


class NextWarehouse:
    """The warehouse that a run will leave, prepared on another thread. Needs the lock."""

    def __init__(self, project: Project) -> None:
        self._project, self._draft = project, Draft(project)
        self._thread = ThreadPoolExecutor(1, "warehouse")
        self._jobs: list[Future[None]] = [self._thread.submit(self._begin)]

    def catch_up(self) -> None:
        """Begin to load what has been published since."""
        self._jobs.append(self._thread.submit(self._draft.load_versions))

    def put_in_place(self, ending: RunRecord | None = None) -> None:
        """Make it the project's warehouse. If it has failed or been used, start again."""
        jobs, self._jobs = self._jobs, []
        if jobs and not any(job.exception() for job in jobs):
            with contextlib.suppress(duckdb.Error), self._draft as draft:
                return draft.put_in_place(ending)
        self.close()
        return refresh(self._project, ending=ending)

    def close(self) -> None:
        """Stop preparing it, and remove what is left."""
        self._thread.shutdown(cancel_futures=True)
        self._draft.discard()

    def _begin(self) -> None:
        if not self._draft.try_copy():
            self._draft.start_anew()


class Draft:
    """A warehouse that nobody reads yet. It is discarded at the end of a `with` block."""

    def __init__(self, project: Project, folder: Path | None = None) -> None:
        self._project = project
        self._in_store = project.store / f"warehouse-{uuid.uuid4().hex[:12]}{PARTIAL}"
        # DuckDB cannot write to a path with a question mark, so such a draft is made elsewhere.
        usual = Path(tempfile.gettempdir()) if "?" in str(project.store) else project.store
        self._path = (folder or usual) / self._in_store.name
        self._database = duckdb.connect(config=dict(SETTINGS))
        self._loaded: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.discard()

    def try_copy(self) -> bool:
        """Begin with a copy of the warehouse, if it is as we left it and has today's schema."""
        if not is_as_published(self._project):
            return False
        copy_to_disk(self._project.database, self._path)
        try:
            attach(self._database, self._path)
            runs = self._database.execute("SELECT run_id FROM record.runs WHERE version > 0")
            self._loaded = {run_id for (run_id,) in runs.fetchall()}
            stored = {version.run_id for version in all_versions(self._project)}
            is_usable = has_todays_schema(self._database) and self._loaded <= stored
            # Another program may have written to it while it was being copied.
            if is_usable and is_as_published(self._project):
                self.load_versions()
                return True
        except duckdb.Error:
            pass
        return False

    def start_anew(self) -> None:
        """Begin with empty tables, and load every version."""
        self.discard()
        self._database, self._loaded = duckdb.connect(config=dict(SETTINGS)), set()
        make_empty(self._path)
        attach(self._database, self._path)
        self.load_versions()

    def load_versions(self) -> None:
        """Add the versions that it lacks, and write them to the file."""
        for version in all_versions(self._project):
            if version.run_id not in self._loaded:
                self._database.execute("BEGIN")
                load_version(self._database, self._project, version, result_tables())
                self._database.execute("COMMIT; CHECKPOINT warehouse")
                self._loaded.add(version.run_id)

    def complete(self, ending: RunRecord | None = None) -> Path:
        """Add all that it still lacks, and close it."""
        self.load_versions()
        self._database.execute("BEGIN")
        load_backtests(self._database, self._project)
        rewrite_log(self._database, self._project, ending)
        self._database.execute("COMMIT; CHECKPOINT warehouse")
        self._database.close()
        return self._path

    def put_in_place(self, ending: RunRecord | None = None) -> None:
        project, draft = self._project, Path(shutil.move(self.complete(ending), self._in_store))
        try:
            set_aside_changes(project)
            seal(project, draft)
            with _freed_later(project.database):
                put_in_place(draft, project.database, read_only=True)
        except PermissionError:
            raise ReserveFlowError(
                f"Cannot replace {project.database}: another program has it open, or its folder is "
                "read-only. The store has lost nothing. Close that program, then use "
                "`reserveflow rerun` or `reserveflow verify --rebuild`."
            ) from None

    def discard(self) -> None:
        """Remove it, with the files that DuckDB leaves beside it when a write fails."""
        with contextlib.suppress(duckdb.Error):
            self._database.close()
        for path in [self._in_store, *self._path.parent.glob(f"{self._path.name}*")]:
            if path.is_dir():
                shutil.rmtree(path)
            path.unlink(missing_ok=True)


@contextlib.contextmanager
def _freed_later(path: Path) -> Iterator[None]:
    """Hold a file that is about to be replaced, and leave freeing its space to another thread."""
    # Windows cannot replace a file that is open.
    held = path.open("rb") if os.name != "nt" and path.is_file() else None
    try:
        yield
    finally:
        if held:
            threading.Thread(target=held.close).start()
