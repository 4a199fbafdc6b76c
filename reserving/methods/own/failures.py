"""Saying where a user's own code went wrong."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Iterator

from reserving.core.errors import UsageError


@contextlib.contextmanager
def blaming(file: str, doing: str) -> Iterator[None]:
    """Turn any failure into a message that names the last line of `file` that was running."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        problem = (
            str(error) if isinstance(error, UsageError) else f"{type(error).__name__}: {error}"
        )
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, problem = [error.lineno], f"SyntaxError: {error.msg}"
        place = f"{file}, line {lines[-1]}" if lines and lines[-1] else file
        raise UsageError(
            f"{place}: {doing}. {problem.rstrip('.')}. Correct the method, then run again."
        ) from error
