"""A project folder: where things are in it, and the right to change it."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from reserving.core.errors import UsageError
from warehouse.disk.files import PARTIAL, file_hash, put_in_place, retry, write_bytes
from warehouse.disk.lock import locked
from warehouse.store import migrations

_FOR_GIT = {
    ".gitattributes": b"# These files are hashed, so keep their line endings.\n* -text\n",
    ".gitignore": b"/cache/\n/lock\n/working\n",
}


@dataclass(frozen=True)
class Project:
    """A project's folder. Nothing stored in it names its location, so it can be moved."""

    root: Path

    @classmethod
    def at(cls, folder: Path | str) -> Project:
        """A project that need not exist yet. Nothing is written."""
        project = cls(Path(folder).expanduser().absolute())
        if project.root.exists() and not project.root.is_dir():
            raise UsageError(f"{folder} is a file. Give the project's folder with --project.")
        migrations.pending(project.store)
        return project

    @classmethod
    def existing(cls, folder: Path | str) -> Project:
        """A project whose store is to be read, brought to today's format if it is older."""
        project = cls.at(folder)
        if not project.store.is_dir():
            raise UsageError(
                f"Nothing has been run in {project.root}. Use `reserveflow run` first, or give "
                "the project's folder with --project."
            )
        if migrations.pending(project.store):
            with locked(project.store):
                migrations.migrate(project.store)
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
        """Store a copy of an input file, and give the hash of that copy."""
        draft = self.source(PARTIAL)
        draft.parent.mkdir(exist_ok=True)
        try:
            retry(lambda: shutil.copyfile(path, draft))
            sha256 = file_hash(draft)
            put_in_place(draft, self.source(sha256))
        finally:
            draft.unlink(missing_ok=True)
        return sha256

    @contextlib.contextmanager
    def writing(self, wait_seconds: float = 0) -> Iterator[None]:
        """Create the project if need be, hold its lock, and clear a crash's partial files."""
        if not self.store.exists():
            self.inbox.mkdir(parents=True, exist_ok=True)
            self.store.mkdir(exist_ok=True)
        with locked(self.store, wait_seconds) as first:
            if first:
                for path in list(self.store.rglob(f"*{PARTIAL}*")):
                    if path.is_dir():
                        shutil.rmtree(path)
                    path.unlink(missing_ok=True)
                migrations.migrate(self.store)
                for name, content in _FOR_GIT.items():
                    if not (self.store / name).exists():
                        write_bytes(self.store / name, content)
            yield
