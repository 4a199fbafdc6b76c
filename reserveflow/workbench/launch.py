"""Starting the workbench's server on this machine alone, and pointing a browser at it."""

from __future__ import annotations

import atexit
import contextlib
import html
import os
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from dataclasses import dataclass

import uvicorn

from reserveflow.workbench.server import build_app
from reserveflow.workbench.sitting import Sitting
from reserving.core.errors import UsageError
from warehouse.disk.private import private_folder, write_private

_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Server:
    """`address` is that of the page, and includes the secret."""

    address: str
    thread: threading.Thread

    def wait(self) -> None:
        """Return when the user presses Ctrl+C."""
        with contextlib.suppress(KeyboardInterrupt):
            while self.thread.is_alive():
                # A join that is interrupted would leave the thread marked as ended.
                time.sleep(0.5)


@contextlib.contextmanager
def listening(sitting: Sitting, port: int = 0) -> Iterator[Server]:
    """Serve a sitting until the block ends, under a secret that is never used again."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise UsageError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another "
            "--port, or leave it out."
        ) from None
    with listener:
        # Without this, an answer that is sent in two parts waits 40 ms between them.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        config = uvicorn.Config(
            build_app(sitting, secret, port),
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield Server(f"http://{_LOOPBACK}:{port}/{secret}/", thread)
        finally:
            sitting.is_closed = server.should_exit = True
            thread.join()


def open_in_browser(address: str) -> None:
    """Open the page by way of a private file: other users can read a browser's command line."""
    path = private_folder("workbench") / f"{os.getpid()}.html"
    link = html.escape(address)
    page = f'<meta http-equiv="refresh" content="0;url={link}"><a href="{link}">The workbench</a>'
    write_private(path, page.encode())
    atexit.register(path.unlink, missing_ok=True)
    threading.Thread(target=webbrowser.open, args=(path.as_uri(),), daemon=True).start()
