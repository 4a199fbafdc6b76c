"""Finding a Prefect server for a flow, or starting one."""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from expectations.runner import preload
from reserving.errors import ReserveFlowError


@contextlib.contextmanager
def prefect_server() -> Iterator[None]:
    """Run flows against the user's Prefect API or, if none is set, against a temporary one."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: PREFECT_API_URL.value() or temporary_server()}):
        yield


@functools.cache
def temporary_server() -> str:
    script = Path(__file__).with_name("temporary_server.py")
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env={**os.environ, "PREFECT_UI_ENABLED": "0"},
            start_new_session=True,
        )
        # The slow imports happen while the server starts.
        import prefect.flow_engine  # noqa: F401

        preload()
        assert process.stdout is not None
        port = process.stdout.readline().strip()
        if not port.isdigit():
            log.seek(0)
            reason = log.read().decode(errors="replace").strip().splitlines()[-1:]
            raise ReserveFlowError(
                f"A temporary Prefect server did not start: {''.join(reason)}. Check that "
                "PREFECT_HOME (by default ~/.prefect) can be written to, or set PREFECT_API_URL."
            )
    atexit.register(_stop, process)
    return f"http://127.0.0.1:{int(port)}/api"


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Send the task states and logs that are still queued, so that Prefect's UI has them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=10)
    process.communicate()
