"""A project folder, and the lock that lets one writer at a time change it."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from reserving.errors import ReserveFlowError, UsageError
from warehouse.files import PARTIAL, file_hash, put_in_place, read_json, write_json

FORMAT = 1


@dataclass(frozen=True)
class Project:
    """Nothing stored in a project names its own location, so the folder can be moved."""

    root: Path

    @classmethod
    def at(cls, folder: Path | str) -> Project:
        project = cls(Path(folder).expanduser().absolute())
        if project.root.exists() and not project.root.is_dir():
            raise UsageError(f"{folder} is a file. Give the project's folder with --project.")
        marker = project.store / "format.json"
        if marker.exists() and (found := read_json(marker)["format"]) > FORMAT:
            raise ReserveFlowError(
                f"{project.store} has format {found}, from a newer release; this one reads up to "
                f"{FORMAT}. Upgrade ReserveFlow."
            )
        return project

    @property
    def config(self) -> Path:
        return self.root / "reserveflow.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def reference(self) -> Path:
        return self.root / "reference"

    @property
    def suites(self) -> Path:
        return self.root / "expectations"

    @property
    def database(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def store(self) -> Path:
        return self.root / "store"

    def run_folder(self, run_id: str) -> Path:
        return self.store / "runs" / run_id

    def source(self, sha256: str) -> Path:
        return self.store / "sources" / sha256

    def keep(self, path: Path) -> str:
        """Store a copy of an input file. Its hash is the copy's, so cannot go out of date."""
        draft = self.store / "sources" / PARTIAL
        draft.parent.mkdir(exist_ok=True)
        shutil.copyfile(path, draft)
        sha256 = file_hash(draft)
        put_in_place(draft, self.source(sha256))
        return sha256

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Create the project if need be, and hold its lock. The system frees it on a crash."""
        self.store.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.store / "lock", is_singleton=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise ReserveFlowError(
                f"Another run is working in {self.root}. Try again when it has finished."
            ) from None
        try:
            if not (self.store / "format.json").exists():
                write_json(self.store / "format.json", {"format": FORMAT})
                self.inbox.mkdir(exist_ok=True)
            yield
        finally:
            lock.release()
