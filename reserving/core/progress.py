"""How far the work has come, for whoever is watching. With nobody watching it costs nothing."""

from __future__ import annotations

import contextlib
import logging
import time
from collections.abc import Collection, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")

PROGRESS = logging.getLogger("reserveflow.progress")
"""Is told the name of each step as it begins."""
_ENOUGH_TO_JUDGE = 0.03


@dataclass
class Progress:
    """The step under way. `done` is its share that is done, if it counts its work."""

    step: str = "starting"
    usual_seconds: float | None = None
    began: float = field(default_factory=time.monotonic)
    done: float = 0.0
    width: float = 1.0
    """The share that the item in hand stands for."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def seconds_left(self) -> float | None:
        """An estimate from the pace so far or, failing that, from how long the step last took."""
        if _ENOUGH_TO_JUDGE <= self.done < 1:
            return self.seconds * (1 - self.done) / self.done
        left = (self.usual_seconds or 0) - self.seconds
        return left if left > 0 else None


@dataclass
class Watcher:
    progress: Progress = field(default_factory=Progress)


_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextlib.contextmanager
def watching() -> Iterator[Watcher]:
    """Within this, the watcher's `progress` is that of the step under way."""
    token = _WATCHER.set(watcher := Watcher())
    try:
        yield watcher
    finally:
        _WATCHER.reset(token)


def begin(step: str, usual_seconds: float | None = None) -> None:
    """Say that a step begins, and how long it took last time."""
    if watcher := _WATCHER.get():
        watcher.progress = Progress(step, usual_seconds)
    PROGRESS.info(step)


def counted(items: Collection[T]) -> Iterator[T]:
    """The items of a step's main loop. A counted loop inside it shares out its item's part."""
    watcher = _WATCHER.get()
    if watcher is None:
        yield from items
        return
    progress = watcher.progress
    reached, width = progress.done, progress.width / max(len(items), 1)
    for item in items:
        progress.width, reached = width, reached + width
        yield item
        progress.done = reached
    # All of this loop's part is used up, so a second loop beside it adds nothing.
    progress.width = 0.0
