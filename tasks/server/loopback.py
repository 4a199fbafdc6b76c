"""Which requests a server on this machine may answer."""

from __future__ import annotations

import hmac
from collections.abc import Awaitable, Callable
from typing import Any

_App = Callable[[Any, Any, Any], Awaitable[None]]
_OWN_NAMES = ("127.0.0.1", "localhost")


def is_foreign(host: str | None, origin: str | None, port: int) -> bool:
    """True if a request's Host or Origin header is not that of the server on this port.

    A web page can make a browser call 127.0.0.1, and then Origin names the page. It can also
    point its own name at 127.0.0.1, and then Host names it.
    """
    own = [f"{name}:{port}" for name in _OWN_NAMES] + list(_OWN_NAMES if port == 80 else ())
    if (host or "").lower() not in own:
        return True
    return origin is not None and origin.lower() not in [f"http://{name}" for name in own]


def is_same_secret(given: str | None, secret: str) -> bool:
    """Compare in constant time, so that the time taken says nothing about the secret."""
    return hmac.compare_digest((given or "").encode(errors="replace"), secret.encode())


def refusing_foreign_requests(app: _App, port: int) -> _App:
    """An ASGI application that passes on only the requests meant for this server."""

    async def guarded(scope: dict[str, Any], receive: Any, send: Any) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        if scope["type"] == "lifespan" or not is_foreign(
            headers.get(b"host"), headers.get(b"origin"), port
        ):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            plain_text = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": 403, "headers": plain_text})
            body = f"This server answers only at http://127.0.0.1:{port}.".encode()
            await send({"type": "http.response.body", "body": body})

    return guarded
