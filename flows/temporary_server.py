"""A Prefect API on loopback for as long as the process that started it lives.

Run as a script. It prints its port when it is ready, and stops when its input closes, so even a
run that is killed leaves no server behind.
"""

import os
import socket
import sys
import threading
import time


def main() -> None:
    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    app = create_app(ephemeral=True, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2))
    serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    # Two servers must not create Prefect's database at the same time.
    with FileLock(home / "reserveflow-start.lock"):
        serving.start()
        while not server.started:
            if not serving.is_alive():
                os._exit(1)
            time.sleep(0.02)
    print(listener.getsockname()[1], flush=True)
    sys.stdin.read()
    server.should_exit = True
    serving.join(timeout=10)
    os._exit(0)


if __name__ == "__main__":
    main()
