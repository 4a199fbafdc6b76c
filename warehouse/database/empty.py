"""A warehouse with its tables and views and no rows, from which every new one begins."""

from __future__ import annotations

import contextlib
import hashlib
from pathlib import Path

import duckdb

from reserving.core.errors import ReserveFlowError
from warehouse.database.connection import SETTINGS
from warehouse.disk.files import hash_of, write_bytes
from warehouse.disk.private import private_folder, user_folder
from warehouse.schema.quoting import literal
from warehouse.schema.tables import schema_hash, statements

_READABLE_BY = "v1.4.0"
_BLOCK_BYTES = 65_536
"""Every table takes a block at least. At the default size, one triangle's results take 20 MB."""
_KEPT = "empty-warehouse"


def attach(database: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Open a draft for writing. One is thrown away after a crash, so it needs no log."""
    options = (
        f"TYPE duckdb, STORAGE_VERSION '{_READABLE_BY}', BLOCK_SIZE {_BLOCK_BYTES}, "
        "RECOVERY_MODE 'no_wal_writes'"
    )
    database.execute(f"ATTACH {literal(path)} AS warehouse ({options}); USE warehouse")


def make_empty(path: Path) -> None:
    """Write an empty warehouse. Its comments take seconds, so the user's folder keeps a copy."""
    with contextlib.suppress(OSError):
        mark, _, content = (user_folder() / _KEPT).read_bytes().partition(b"\n")
        if mark == _mark(content):
            path.write_bytes(content)
            return
    path.unlink(missing_ok=True)
    with duckdb.connect(config=dict(SETTINGS)) as database:
        attach(database, path)
        note = f"COMMENT ON TABLE record.runs IS {literal(schema_hash())}"
        database.execute(";".join(["BEGIN", *statements(), note, "COMMIT; CHECKPOINT warehouse"]))
    with contextlib.suppress(OSError, ReserveFlowError):
        content = path.read_bytes()
        write_bytes(private_folder() / _KEPT, _mark(content) + b"\n" + content)


def _mark(content: bytes) -> bytes:
    """Shows that a copy is whole, and is what this release would make."""
    made_by = (schema_hash(), duckdb.__version__, _READABLE_BY, _BLOCK_BYTES)
    return hash_of(made_by, hashlib.sha256(content).hexdigest()).encode()
