"""The process of a Prefect server that we start: see `process.py` for what runs in it."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any


class ServerProcess:
    """A process that imports Prefect's server at once, and serves when it is told to.

    Until then it has changed nothing, so it can be started before it is known to be needed.
    """

    def __init__(self, words: Sequence[str], environment: Mapping[str, str], password: str) -> None:
        self.started_with = (list(words), dict(environment), password)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("process.py"), *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
            **_out_of_reach_of_ctrl_c(),
        )
        self._send(password)

    def serve(self) -> None:
        self._send("serve")

    def port(self) -> int | None:
        """Wait until it is serving. None if it failed, and then `errors` says why."""
        assert self._process.stdout is not None
        port = self._process.stdout.readline().strip()
        return int(port) if port.isdigit() else None

    def errors(self) -> str:
        """What a server that failed has written."""
        self._process.communicate()
        with self._log as log:
            log.seek(0)
            return log.read().decode(errors="replace")

    def stop(self) -> None:
        """Ask it to stop, and wait until it has."""
        self._process.communicate()
        self._log.close()

    def abandon(self) -> None:
        """End a process that was never told to serve."""
        self._process.kill()
        self.stop()

    def _send(self, line: str) -> None:
        assert self._process.stdin is not None
        # A server that fails at once has closed its input.
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), f"{line}\n".encode())


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Options for a process that must outlast Ctrl+C, to record how the run ended."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
