"""Which code is running."""

from __future__ import annotations

import functools
from importlib import metadata
from pathlib import Path

from warehouse.disk.files import hash_of, text_hash

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("reserving", "expectations", "warehouse", "tasks", "flows")
_LIBRARIES = ("numpy", "scipy", "pandas", "duckdb", "python-calamine", "great-expectations")


@functools.cache
def code_hash() -> str:
    """A hash of the source files and library versions that can affect a result."""
    files = {
        path.relative_to(_ROOT).as_posix(): text_hash(path)
        for package in _PACKAGES
        for path in (_ROOT / package).rglob("*")
        if path.suffix in (".py", ".sql", ".csv", ".json", ".toml")
    }
    return hash_of(files, [metadata.version(name) for name in _LIBRARIES])


def release() -> str:
    try:
        return metadata.version("reserveflow")
    except metadata.PackageNotFoundError:
        return "source"
