"""Long steps say how far they are and how long is left, on a terminal only."""

import io
import sys

import pytest

from reserveflow.console.terminal import describe_progress, progress
from reserving.core.progress import Progress, begin, counted, watching


def test_a_loop_inside_a_loop_shares_out_its_part():
    with watching() as watcher:
        begin("ranges")
        seen = [watcher.progress.done for _ in counted("ab") for _ in counted("wxyz")]
        assert seen == [n / 8 for n in range(8)] and watcher.progress.done == 1
        assert {watcher.progress.done for _ in counted("again")} == {1}


@pytest.mark.parametrize(
    ("seconds", "done", "usual", "text"),
    [
        (1, 0.5, None, "ranges"),
        (10, 0.25, 99, "ranges, 25% done, about 30 s left"),
        (60, 0.2, None, "ranges, 20% done, about 4 min left"),
        (10, 0, 25, "ranges, about 15 s left"),
        (10, 0, 5, "ranges, 10 s so far"),
    ],
)
def test_the_time_left(monkeypatch, seconds, done, usual, text):
    monkeypatch.setattr(Progress, "seconds", seconds)
    assert describe_progress(Progress("ranges", usual, done=done)) == text


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_shown_the_time_left(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(Progress, "seconds", 10)
    monkeypatch.setenv("TERM", "xterm")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    with progress("Review"):
        for step in ("ingest", "recall", "development", "tail"):
            begin(step)
        begin("ranges", usual_seconds=25)
    if is_terminal:
        assert "Review: ranges, about 15 s left" in stream.getvalue()
    else:
        assert stream.getvalue() == "Review: ingest develop risk\n"
