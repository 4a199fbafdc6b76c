"""A Prefect server on loopback for as long as the process that started it lives.

Run as a script. Given a port, it is a whole server, with the scheduler and the UI, and says where
it is in the file also given. Given none, it is the API alone. It prints its port when it is ready,
and stops when its input closes, so even a run that is killed leaves no server behind.
"""

import os
import socket
import sys
import threading
import time
from pathlib import Path


def main(port: str = "0", notice: str = "") -> None:
    listener = socket.create_server(("127.0.0.1", int(port)))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = str(listener.getsockname()[1])
    os.environ["PREFECT_UI_API_URL"] = "/api"
    os.environ["PREFECT_UI_URL"] = f"http://127.0.0.1:{port}"

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    app = create_app(ephemeral=not notice, final=True)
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
        # The notice is true for as long as its lock is held, however this process ends.
        alive = FileLock(f"{notice}.lock")
        if notice:
            alive.acquire(timeout=5)
            Path(notice).write_text(port)
    print(port, flush=True)
    sys.stdin.read()
    alive.release()
    server.should_exit = True
    serving.join(timeout=10)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
