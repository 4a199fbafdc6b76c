"""The store's format, and the numbered migrations that lead to it.

`m0001_name.py` holds `migrate(store)`, which takes a store from the format before its number to
that number. It may be killed and started again, so it must be safe to repeat. It never changes a
published version's results. The warehouse needs no migration: it is rebuilt from the store
whenever its schema is not today's.
"""

from __future__ import annotations

import importlib
import pkgutil
from pathlib import Path

from reserving.core.errors import ReserveFlowError
from warehouse.disk.files import read_json, write_json


def pending(store: Path) -> list[str]:
    """The migrations that a store lacks, in order. One from a newer release is refused."""
    known = sorted(module.name for module in pkgutil.iter_modules(__path__))
    marker = store / "format.json"
    found = read_json(marker, lambda format, **_: int(format)) if marker.exists() else 0
    if found > _number(known[-1]):
        raise ReserveFlowError(
            f"{store} has format {found}, from a newer release; this one reads up to "
            f"{_number(known[-1])}. Upgrade ReserveFlow."
        )
    return [name for name in known if _number(name) > found]


def migrate(store: Path) -> None:
    """Bring a store, or an empty folder, to today's format. Needs the lock."""
    for name in pending(store):
        importlib.import_module(f"{__name__}.{name}").migrate(store)
        write_json(store / "format.json", {"format": _number(name)})


def _number(name: str) -> int:
    return int(name[1:5])
