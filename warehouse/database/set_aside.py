"""Keeping what a user wrote into warehouse.duckdb, without letting it pass for published figures.

The file is published read-only, but its owner can undo that. Any write that DuckDB completes
changes the file's header, and one that it does not complete is in a .wal file beside it.
"""

from __future__ import annotations

import hashlib
import shutil
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from warehouse.database.connection import write_ahead_log
from warehouse.disk.files import retry, write_bytes
from warehouse.disk.notices import NOTICES
from warehouse.store.project import Project

_HEADER_BYTES = 3 * 4096


def is_as_published(project: Project) -> bool:
    seals = project.store / "warehouse.seals"
    exist = project.database.is_file() and seals.is_file()
    return exist and _seal(project.database) in seals.read_bytes().split()


def seal(project: Project, draft: Path) -> None:
    """Record a draft as our own, with the file that it will replace, in case the rename fails."""
    ours = [draft, project.database] if is_as_published(project) else [draft]
    write_bytes(project.store / "warehouse.seals", b"\n".join(map(_seal, ours)))


def set_aside_changes(project: Project) -> None:
    """Before the warehouse is replaced, keep it and its log if anyone else has written to them."""
    database, log = project.database, write_ahead_log(project.database)
    if not log.exists() and (is_as_published(project) or not database.exists()):
        return
    parent = project.root / "set-aside"
    parent.mkdir(exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{datetime.now(UTC):%Y%m%d-%H%M%S}-", dir=parent))
    shutil.copymode(parent, folder)
    if database.exists():
        try:
            # A link, so that a client that has it open goes on writing to the file that is kept.
            (folder / database.name).hardlink_to(database)
        except OSError:
            shutil.copyfile(database, folder / database.name)
    if log.exists():
        retry(lambda: log.rename(folder / log.name))
    NOTICES.warning(f"Another program had written to {database.name}. Its work is kept in {folder}")


def _seal(path: Path) -> bytes:
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(_HEADER_BYTES)).hexdigest()
    return f"{digest}-{path.stat().st_size}".encode()
