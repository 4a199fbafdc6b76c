"""Which requests a server on this machine may answer."""

from __future__ import annotations

import hmac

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
