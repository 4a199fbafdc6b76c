"""A Prefect server on loopback for as long as the process that started it lives.

Run as a script. Given a port, it is a whole server, with the scheduler and the UI, and says where
it is in the file also given. Given none, it is the API alone. It reads two lines: its password,
and the word to start serving. It prints its port when it is ready, and stops when its input closes,
so even a run that is killed leaves no server behind.
"""

import contextlib
import gc
import http.client
import os
import signal
import socket
import sys
import threading
import time
from pathlib import Path
from typing import Any


def main(port: str = "0", notice: str = "") -> None:
    # A service manager signals every process at once, and the one that started this needs it yet.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    os.umask(0o077)
    sys.path_hooks.insert(0, _nothing_from_the_working_folder)
    # What is made while starting is kept to the end, so collecting would only cost time.
    gc.disable()
    listener = socket.create_server(("127.0.0.1", int(port)))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = str(listener.getsockname()[1])
    os.environ["PREFECT_UI_API_URL"] = "/api"
    os.environ["PREFECT_UI_URL"] = f"http://127.0.0.1:{port}"
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = f"http://127.0.0.1:{port}"

    sys.path.insert(0, str(Path(__file__).parents[2]))
    from tasks.server.loopback import refusing_foreign_requests
    from warehouse.disk.private import private_folder

    del sys.path[0]
    # The password comes through the pipe, so that no list of processes can show it.
    password = sys.stdin.buffer.readline().decode().rstrip("\r\n")
    if not password:
        return
    os.environ["PREFECT_SERVER_API_AUTH_STRING"] = os.environ["PREFECT_API_AUTH_STRING"] = password

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings
    from sqlalchemy.orm import configure_mappers

    app = refusing_foreign_requests(create_app(ephemeral=not notice), int(port))
    configure_mappers()
    if not sys.stdin.buffer.readline():
        return
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2))
    serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    # These locks say that the server is there, and the system frees them however it ends.
    own_port, scheduling = private_folder("servers") / f"{port}.lock", FileLock(f"{notice}.lock")
    listening = FileLock(own_port)
    # Two servers must not create Prefect's database at the same time.
    with FileLock(home / "reserveflow-start.lock"):
        serving.start()
        while not server.started:
            if not serving.is_alive():
                os._exit(1)
            time.sleep(0.02)
        listening.acquire(timeout=5)
        if notice:
            scheduling.acquire(timeout=5)
            Path(notice).write_text(port)
    gc.freeze()
    gc.enable()
    print(port, flush=True)
    threading.Thread(target=_warm_up, args=(int(port),), daemon=True).start()
    sys.stdin.buffer.read()
    scheduling.release()
    listening.release()
    with contextlib.suppress(OSError):
        own_port.unlink()
    listener.close()
    server.should_exit = True
    serving.join(timeout=10)
    os._exit(0)


def _nothing_from_the_working_folder(entry: str) -> Any:
    """An import hook. Prefect's migrations put "." first on the path, and that may be a project."""
    if Path(entry).is_absolute():
        raise ImportError(entry)
    return None


def _warm_up(port: int) -> None:
    """Make a first request, at which the server builds its routes, before a run waits on one."""
    with contextlib.suppress(OSError, http.client.HTTPException):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.request("GET", "/api/ready")
        connection.getresponse()
        connection.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
