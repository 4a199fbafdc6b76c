"""Finding a Prefect server for a flow, or starting one, and signing in to it."""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from expectations.runner import preload
from reserving.core.errors import ReserveFlowError
from tasks.server.environment import prepare_for_prefect, require_consent_for_working_folder
from warehouse.disk.lock import is_held
from warehouse.disk.notices import NOTICES
from warehouse.disk.private import private_folder, secret_file, user_folder, user_secret

_SECRET = "prefect"
"""The name of the user's secret that our servers ask for."""
_LOOPBACK = "127.0.0.1"
_ANSWER_SECONDS = 20
_UNKNOWN_DATABASE = "Can't locate revision"


@contextlib.contextmanager
def prefect_server(start: Callable[[], str] | None = None) -> Iterator[str]:
    """Run flows against PREFECT_API_URL, or else the server of `reserveflow schedule`.

    With neither, `start` gives a server: by default, a temporary one.
    """
    prepare_for_prefect()
    # Prefect reads the working folder again whenever its settings change.
    require_consent_for_working_folder()
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    stated = PREFECT_API_URL.value()
    url = stated or _scheduling_server() or (start or temporary_server)()
    settings: dict[Any, str] = {PREFECT_API_URL: url}
    if is_own_server(url):
        settings[PREFECT_API_AUTH_STRING] = server_password()
    with temporary_settings(settings):
        if stated:
            _require_answer(url)
        yield url


def server_password() -> str:
    """What our servers ask for: the password set for Prefect's server, or else a generated one."""
    from prefect.settings import PREFECT_SERVER_API_AUTH_STRING

    return PREFECT_SERVER_API_AUTH_STRING.value() or user_secret(_SECRET, prefix="reserveflow:")


def password_file(url: str) -> Path | None:
    """The file that holds a server's password, if it is ours and has the generated one."""
    from prefect.settings import PREFECT_SERVER_API_AUTH_STRING

    is_generated = is_own_server(url) and not PREFECT_SERVER_API_AUTH_STRING.value()
    return secret_file(_SECRET) if is_generated else None


def is_own_server(url: str) -> bool:
    """True if a server that this user started is listening there. No other is sent the password."""
    try:
        parts = urlsplit(url)
        is_local = parts.hostname in (_LOOPBACK, "localhost")
        return is_local and is_held(user_folder() / "servers" / f"{parts.port}.lock")
    except ValueError:
        return False


@functools.cache
def temporary_server() -> str:
    """Start an API with no UI and no scheduler, which lasts until this process ends."""
    prepare_for_prefect()

    def meanwhile() -> None:
        import prefect.flow_engine  # noqa: F401

        preload()

    return _start([], {**os.environ, "PREFECT_UI_ENABLED": "0"}, meanwhile)


def start_scheduling_server(port: int) -> str:
    """Start a whole server, which other commands find and use until this process ends."""
    # By default Prefect unpacks its UI into its own installation, which may be read-only.
    environment = {"PREFECT_UI_STATIC_DIRECTORY": str(_notice().with_name("ui")), **os.environ}
    return _start([str(port), str(_notice())], environment, lambda: None)


def _scheduling_server() -> str | None:
    if _notice().exists() and is_held(Path(f"{_notice()}.lock")):
        return _address(int(_notice().read_text()))
    return None


def _notice() -> Path:
    from prefect.settings import get_current_settings

    return get_current_settings().home / "reserveflow-server"


def _address(port: int) -> str:
    """The API's address. A company's proxy cannot reach loopback, so is told to leave it alone."""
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
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        text = (
            f"No Prefect server answers at {url}: {reason}\nStart it, or correct PREFECT_API_URL."
        )
        if getattr(getattr(error, "response", None), "status_code", None) == 401:
            text = (
                f"The Prefect server at {url} wants a password.\nSet PREFECT_API_AUTH_STRING, or "
                "correct PREFECT_API_URL."
            )
        raise ReserveFlowError(
            f"{text.replace(f':{urlsplit(url).password}@', ':***@')} To work without a server, "
            "unset that here and in Prefect's profile."
        ) from None


def _start(words: list[str], environment: dict[str, str], meanwhile: Callable[[], None]) -> str:
    private_folder("servers")
    process, port, log = _launch(words, environment, meanwhile)
    if not port and _UNKNOWN_DATABASE in log:
        version = metadata.version("prefect")
        own = _notice().with_name(f"prefect-{version}.db")
        NOTICES.warning(
            f"Prefect's database was made by a newer Prefect than this one ({version}). It is left "
            f"as it is, and Prefect's history of these runs goes to {own}. No figure is affected."
        )
        # Prefect takes the first of this setting's names that is set.
        database = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{own}"}
        process, port, log = _launch(words, environment | database, meanwhile)
    if not port:
        fix = "Choose another --port, check" if words else "Check"
        raise ReserveFlowError(
            f"A Prefect server did not start: {_reason(log)}. {fix} that PREFECT_HOME (by default "
            "~/.prefect) can be written to, or set PREFECT_API_URL."
        )
    atexit.register(_stop, process)
    return _address(port)


def _launch(
    words: list[str], environment: dict[str, str], meanwhile: Callable[[], None]
) -> tuple[subprocess.Popen[bytes], int | None, str]:
    """Start a server's process. Gives it with its port or, if it failed, with its errors."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("process.py"), *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            **_out_of_reach_of_ctrl_c(),
        )
        assert process.stdin is not None and process.stdout is not None
        # A server that fails at once has closed its input.
        with contextlib.suppress(OSError):
            os.write(process.stdin.fileno(), f"{server_password()}\n".encode())
        meanwhile()
        port = process.stdout.readline().strip()
        if port.isdigit():
            return process, int(port), ""
        process.communicate()
        log.seek(0)
        return process, None, log.read().decode(errors="replace")


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Options for a process that must outlast Ctrl+C, to record how the run ended."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _reason(log: str) -> str:
    """The last error in a server's log. The lines after it only say that the server gave up."""
    lines = log.strip().splitlines()
    errors = [line for line in lines if line.partition(":")[0].endswith(("Error", "Exception"))]
    return "".join((errors or lines)[-1:]).rstrip(".")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Send the task states and logs that are still queued, so that Prefect's UI has them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    with contextlib.suppress(KeyboardInterrupt):
        for worker in (EventsWorker, APILogWorker):
            worker.drain_all(timeout=10)
        process.communicate()
