"""The lock that lets one writer at a time change a store. The system frees it on a crash."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from reserving.core.errors import ReserveFlowError
from warehouse.disk.files import write_bytes

_GLANCE_SECONDS = 0.5
"""Long enough to outlast `live_run`, which takes a free lock for an instant."""


@contextlib.contextmanager
def locked(store: Path, wait_seconds: float = 0) -> Iterator[bool]:
    """Hold the lock. Yields False if this thread held it already."""
    lock = FileLock(store / "lock", is_singleton=True)
    try:
        lock.acquire(timeout=max(wait_seconds, _GLANCE_SECONDS))
    except Timeout:
        run_id = _announced(store)
        raise ReserveFlowError(
            f"Another run{f' ({run_id})' if run_id else ''} is working in {store.parent}. "
            "Nothing was changed. Try again when it has finished."
        ) from None
    try:
        if first := lock.lock_counter == 1:
            (store / "working").unlink(missing_ok=True)
        yield first
    finally:
        lock.release()


@contextlib.contextmanager
def announcing(store: Path, run_id: str) -> Iterator[None]:
    """Tell readers which run holds the lock."""
    write_bytes(store / "working", run_id.encode())
    try:
        yield
    finally:
        (store / "working").unlink(missing_ok=True)


def live_run(store: Path) -> str | None:
    """The run that is under way. One that was killed is announced still, but holds no lock."""
    run_id = _announced(store)
    return run_id if run_id and is_held(store / "lock", 0) else None


def is_held(path: Path, wait_seconds: float = 0.05) -> bool:
    """True if a process holds this lock. The wait outlasts another that is only looking."""
    try:
        if path.exists():
            with FileLock(path, timeout=wait_seconds):
                pass
    except Timeout:
        return True
    except OSError:
        pass
    return False


def _announced(store: Path) -> str | None:
    try:
        return (store / "working").read_text()
    except FileNotFoundError:
        return None
