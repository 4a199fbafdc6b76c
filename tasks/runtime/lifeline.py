"""Ending a scheduled run's process when the `reserveflow schedule` that started it is killed.

Otherwise it would wait on, unseen, while the next `schedule` resumed the same quarter.
"""

from __future__ import annotations

import contextlib
import os
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

from warehouse.disk.lock import is_held
from warehouse.disk.private import private_folder

_VARIABLE = "RESERVEFLOW_LIFELINE"
_CHECK_SECONDS = 0.5


@contextlib.contextmanager
def holding_lifeline() -> Iterator[None]:
    """Within this, runs that this process starts last only as long as it does."""
    path = private_folder("schedules") / f"{uuid.uuid4().hex}.lifeline"
    try:
        with FileLock(path):
            os.environ[_VARIABLE] = str(path)
            yield
    finally:
        os.environ.pop(_VARIABLE, None)
        with contextlib.suppress(OSError):
            path.unlink()


def end_with_the_schedule() -> None:
    """Watch the lifeline, if this process was given one. A run is safe to kill at any moment."""

    def watch(path: Path) -> None:
        while is_held(path):
            time.sleep(_CHECK_SECONDS)
        os._exit(1)

    if lifeline := os.environ.get(_VARIABLE):
        threading.Thread(target=watch, args=(Path(lifeline),), daemon=True).start()
