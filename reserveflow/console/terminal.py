"""Printing for people. Users' text is never read as markup or as terminal codes."""

from __future__ import annotations

import contextlib
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from reserving.core.shell import command, printable

__all__ = ["command", "plain", "progress", "say", "show_table"]

_NUMBER = re.compile(r"[-+]?[\d,.]*(e[-+]\d+)?%?")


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
    """Show each step as it starts: a spinner on a terminal, and one line in a log."""
    console = Console(stderr=True, soft_wrap=True)
    logger = logging.getLogger("reserveflow.progress")

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if console.is_terminal:
                status.update(Text(f"{title}: {plain(record.getMessage())}"))
            else:
                console.print(Text(f" {plain(record.getMessage())}"), end="")

    handler = Handler()
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(handler)
    if not console.is_terminal:
        console.print(Text(f"{title}:"), end="")
    try:
        with console.status(Text(f"{title}: starting")) as status:
            yield
    finally:
        logger.removeHandler(handler)
        if not console.is_terminal:
            console.print()
