"""Printing for people. Users' text is never read as markup or as terminal codes."""

from __future__ import annotations

import contextlib
import logging
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from reserving.core.progress import PROGRESS, Progress, Watcher, watching
from reserving.core.shell import command, printable

__all__ = ["command", "plain", "progress", "say", "show_table"]

_NUMBER = re.compile(r"[-+]?[\d,.]*(e[-+]\d+)?%?")
_LONG_SECONDS = 2


def plain(value: object) -> str:
    return printable(str(value))


def say(text: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text("\n".join(map(plain, text.split("\n"))), style))


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]], total: bool = False) -> None:
    """Print a table, with numbers to the right. Nothing is cut short to fit the window."""
    cells = [[plain(cell) for cell in row] for row in (header, *rows)]
    widths = [max(cell_len(row[i]) for row in cells) for i in range(len(header))]
    right = [all(_NUMBER.fullmatch(row[i]) for row in cells[1:]) for i in range(len(header))]

    def line(row: Sequence[str]) -> str:
        pads = (" " * (width - cell_len(cell)) for width, cell in zip(widths, row, strict=True))
        parts = (p + c if r else c + p for p, c, r in zip(pads, row, right, strict=True))
        return "  ".join(parts).rstrip()

    rule = "  ".join("-" * width for width in widths)
    body = [line(row) for row in cells[1:]]
    say(line(cells[0]), "bold")
    print("\n".join([rule, *body[:-1], rule, body[-1]] if total else [rule, *body]))


@contextlib.contextmanager
def progress(title: str) -> Iterator[None]:
    """Show the step under way and its time left on a terminal. A log gets one line of stages."""
    console = Console(stderr=True, soft_wrap=True)
    if console.is_terminal:
        with watching() as watcher, console.status(_Status(title, watcher)):
            yield
        return

    class Handler(logging.Handler):
        last = ""

        def emit(self, record: logging.LogRecord) -> None:
            from tasks.runtime.step_names import stage_of

            if (stage := stage_of(record.getMessage())) != self.last:
                console.print(Text(f" {plain(stage)}"), end="")
                self.last = stage

    handler = Handler()
    PROGRESS.setLevel(logging.INFO)
    PROGRESS.propagate = False
    PROGRESS.addHandler(handler)
    console.print(Text(f"{title}:"), end="")
    try:
        yield
    finally:
        PROGRESS.removeHandler(handler)
        console.print()


@dataclass(frozen=True)
class _Status:
    title: str
    watcher: Watcher

    def __rich__(self) -> Text:
        return Text(f"{self.title}: {plain(describe_progress(self.watcher.progress))}")


def describe_progress(progress: Progress) -> str:
    """The step's name and, once it has proved long, how far it is."""
    if progress.seconds < _LONG_SECONDS:
        return progress.step
    share = f", {math.floor(100 * progress.done)}% done" if 0 < progress.done < 1 else ""
    left = progress.seconds_left()
    time = (
        f"{_duration(progress.seconds)} so far" if left is None else f"about {_duration(left)} left"
    )
    return f"{progress.step}{share}, {time}"


def _duration(seconds: float) -> str:
    return f"{math.ceil(seconds)} s" if seconds < 100 else f"{seconds / 60:.0f} min"
