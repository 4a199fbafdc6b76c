"""Telling the user something that matters but does not stop the work."""

from __future__ import annotations

import logging
import sys

from reserving.core.shell import printable

NOTICES = logging.getLogger("reserveflow.notices")


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage(), keep="\n"), file=sys.stderr)


# Prefect takes over the root logger, and would hide these.
NOTICES.addHandler(_ToStandardError())
NOTICES.setLevel(logging.INFO)
NOTICES.propagate = False
