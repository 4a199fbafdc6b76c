"""Finding a Prefect server for a flow, or starting one."""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from expectations.runner import preload
from reserving.core.errors import ReserveFlowError

_LOOPBACK = "127.0.0.1"
_ANSWER_SECONDS = 20


@contextlib.contextmanager
def prefect_server(start: Callable[[], str] | None = None) -> Iterator[str]:
    """Run flows against PREFECT_API_URL, or else the server of `reserveflow schedule`.

    With neither, `start` gives a server: by default, a temporary one.
    """
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if url := PREFECT_API_URL.value():
        _require_answer(url)
        yield url
        return
    url = _scheduling_server() or (start or temporary_server)()
    with temporary_settings({PREFECT_API_URL: url}):
        yield url


@functools.cache
def temporary_server() -> str:
    """An API with no UI and no scheduler, until this process ends."""

    def meanwhile() -> None:
        import prefect.flow_engine  # noqa: F401

        preload()

    return _start([], {**os.environ, "PREFECT_UI_ENABLED": "0"}, meanwhile)


def start_scheduling_server(port: int) -> str:
    """A whole server, which other commands find and use, until this process ends."""
    # By default Prefect unpacks its UI into its own installation, which may be read-only.
    environment = {"PREFECT_UI_STATIC_DIRECTORY": str(_notice().with_name("ui")), **os.environ}
    return _start([str(port), str(_notice())], environment, lambda: None)


def _scheduling_server() -> str | None:
    if _notice().exists():
        try:
            with FileLock(f"{_notice()}.lock", timeout=0.2):
                return None
        except Timeout:
            return _address(int(_notice().read_text()))
    return None


def _notice() -> Path:
    from prefect.settings import get_current_settings

    return get_current_settings().home / "reserveflow-server"


def _address(port: int) -> str:
    """A company's proxy cannot reach this machine's loopback, so must not be asked to."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if exempt != "*" and _LOOPBACK not in exempt.split(","):
        exempt = f"{exempt},{_LOOPBACK}".lstrip(",")
        os.environ.update(no_proxy=exempt, NO_PROXY=exempt)
    return f"http://{_LOOPBACK}:{port}/api"


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True, httpx_settings={"timeout": _ANSWER_SECONDS}) as client:
            client.read_flows(limit=1)
    except Exception as error:
        password = urlsplit(url).password
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        text = f"No Prefect server answers at {url}: {reason}"
        raise ReserveFlowError(
            f"{text.replace(f':{password}@', ':***@')}\nStart it, or correct PREFECT_API_URL. To "
            "work without a server, unset that here and in Prefect's profile."
        ) from None


def _start(words: list[str], environment: dict[str, str], meanwhile: Callable[[], None]) -> str:
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("server_process.py"), *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            start_new_session=True,
        )
        meanwhile()
        assert process.stdout is not None
        port = process.stdout.readline().strip()
        if not port.isdigit():
            log.seek(0)
            reason = "".join(log.read().decode(errors="replace").strip().splitlines()[-1:])
            fix = "Choose another --port, check" if words else "Check"
            raise ReserveFlowError(
                f"A Prefect server did not start: {reason}. {fix} that PREFECT_HOME (by default "
                "~/.prefect) can be written to, or set PREFECT_API_URL."
            )
    atexit.register(_stop, process)
    return _address(int(port))


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Send the task states and logs that are still queued, so that Prefect's UI has them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=10)
    process.communicate()
