"""Finding a Prefect server for a flow, or starting one, and signing in to it."""

from __future__ import annotations

import atexit
import contextlib
import os
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from reserving.core.errors import ReserveFlowError
from reserving.core.imports import collector_paused
from tasks.server.environment import prepare_for_prefect, require_consent_for_working_folder
from tasks.server.launch import ServerProcess
from warehouse.disk.lock import is_held
from warehouse.disk.notices import NOTICES
from warehouse.disk.private import private_folder, secret_file, user_folder, user_secret

_SECRET = "prefect"
"""The name of the user's secret that our servers ask for."""
_LOOPBACK = "127.0.0.1"
_NOTICE = "reserveflow-server"
"""The file in Prefect's home that gives the port of a running `reserveflow schedule`."""
_ANSWER_SECONDS = 20
_UNKNOWN_DATABASE = "Can't locate revision"
_API_ALONE = {
    "PREFECT_UI_ENABLED": "0",
    # The catalogue of blocks is for the UI's forms. Saving a block registers its own type.
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "0",
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "0",
    # Alerts are for a server that stays up, and this one ends with its command.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "0",
}
_ahead: list[ServerProcess] = []
"""The process that `head_start` began, until it is put to use."""
_temporary: list[str] = []
"""The address of this process's temporary server, once it has one."""


@contextlib.contextmanager
def head_start() -> Iterator[None]:
    """Let a temporary server load on another core, if it looks as though one will be needed.

    Only Prefect's settings can say for certain, and they take a second to import.
    """
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    has_server = (
        os.environ.get("PREFECT_API_URL") or _temporary or is_held(home / f"{_NOTICE}.lock")
    )
    if not has_server:
        prepare_for_prefect()
        _ahead.append(ServerProcess([], os.environ | _API_ALONE, _generated_password()))
    try:
        yield
    finally:
        _abandon_head_start()


@contextlib.contextmanager
def prefect_server(start: Callable[[], str] | None = None) -> Iterator[str]:
    """Run flows against PREFECT_API_URL, or else the server of `reserveflow schedule`.

    With neither, `start` gives a server: by default, a temporary one.
    """
    prepare_for_prefect()
    # Prefect reads the working folder again whenever its settings change.
    require_consent_for_working_folder()
    with collector_paused():
        from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    stated = PREFECT_API_URL.value()
    url = stated or _scheduling_server() or (start or temporary_server)()
    _abandon_head_start()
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

    return PREFECT_SERVER_API_AUTH_STRING.value() or _generated_password()


def _generated_password() -> str:
    return user_secret(_SECRET, prefix="reserveflow:")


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


def temporary_server(meanwhile: Callable[[], None] = lambda: None) -> str:
    """An API with no UI and no scheduler, which lasts until this process ends.

    If it has to be started, `meanwhile` is called while it starts.
    """
    if not _temporary:
        prepare_for_prefect()
        _temporary.append(_start([], os.environ | _API_ALONE, meanwhile))
    return _temporary[0]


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

    return get_current_settings().home / _NOTICE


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
    server, port, log = _launch(words, environment, meanwhile)
    if not port and _UNKNOWN_DATABASE in log:
        version = metadata.version("prefect")
        own = _notice().with_name(f"prefect-{version}.db")
        NOTICES.warning(
            f"Prefect's database was made by a newer Prefect than this one ({version}). It is left "
            f"as it is, and Prefect's history of these runs goes to {own}. No figure is affected."
        )
        # Prefect takes the first of this setting's names that is set.
        database = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{own}"}
        server, port, log = _launch(words, environment | database, meanwhile)
    if not port:
        fix = "Choose another --port, check" if words else "Check"
        raise ReserveFlowError(
            f"A Prefect server did not start: {_reason(log)}. {fix} that PREFECT_HOME (by default "
            "~/.prefect) can be written to, or set PREFECT_API_URL."
        )
    atexit.register(_stop, server)
    return _address(port)


def _launch(
    words: list[str], environment: dict[str, str], meanwhile: Callable[[], None]
) -> tuple[ServerProcess, int | None, str]:
    """Start a server's process. Gives it with its port or, if it failed, with its errors."""
    wanted = (words, environment, server_password())
    server = _ahead.pop() if _ahead and _ahead[-1].started_with == wanted else None
    _abandon_head_start()
    server = server or ServerProcess(*wanted)
    server.serve()
    with collector_paused():
        meanwhile()
    port = server.port()
    return server, port, "" if port else server.errors()


def _abandon_head_start() -> None:
    while _ahead:
        _ahead.pop().abandon()


def _reason(log: str) -> str:
    """The last error in a server's log. The lines after it only say that the server gave up."""
    lines = log.strip().splitlines()
    errors = [line for line in lines if line.partition(":")[0].endswith(("Error", "Exception"))]
    return "".join((errors or lines)[-1:]).rstrip(".")


def _stop(server: ServerProcess) -> None:
    """Send the task states and logs that are still queued, so that Prefect's UI has them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    with contextlib.suppress(KeyboardInterrupt):
        for worker in (EventsWorker, APILogWorker):
            worker.drain_all(timeout=10)
        server.stop()
