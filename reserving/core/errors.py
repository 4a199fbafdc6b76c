"""Errors meant for users. Each names the file, the place and the fix, and has an exit code."""

from __future__ import annotations

import errno
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class ReserveFlowError(Exception):
    """The work could not be done."""

    exit_code = 1


class UsageError(ReserveFlowError):
    """The command or the assumptions are wrong."""

    exit_code = 2


class DataRefused(ReserveFlowError):
    """The data cannot be reserved on. `findings` holds every reason, where there are several."""

    exit_code = 3

    def __init__(self, message: str, findings: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.findings = findings


class DataNotReady(DataRefused):
    """The data has nothing at the valuation date. A scheduled run waits for it."""


def describe_error(error: BaseException) -> str:
    """Any error as a message for the user."""
    if isinstance(error, ReserveFlowError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        fix = "Free some space" if error.errno == errno.ENOSPC else "Put that right"
        return f"{place}{error.strerror}. {fix}, then try again."
    if isinstance(error, Exception):
        return f"{type(error).__name__}: {error}"
    return "The run was interrupted."
