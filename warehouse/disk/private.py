"""The user's own folder, outside every project, and the secrets that are kept in it."""

from __future__ import annotations

import os
import secrets
import stat
import sys
from pathlib import Path

from filelock import FileLock

from reserving.core.errors import ReserveFlowError
from warehouse.disk.files import replacing

_FOR_OTHERS = stat.S_IRWXG | stat.S_IRWXO


def user_folder() -> Path:
    """Where this user's consents and secrets are. It need not exist yet."""
    if stated := os.environ.get("RESERVEFLOW_HOME"):
        return Path(stated).expanduser().absolute()
    return Path.home() / ".reserveflow"


def private_folder(*names: str) -> Path:
    """The user's folder or one inside it, created so that nobody else can open it."""
    folder = user_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in names:
            folder /= name
            folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise ReserveFlowError(
            f"Cannot create {folder}: {error.strerror}. Set RESERVEFLOW_HOME to a folder of your "
            "own that you can write to."
        ) from None
    return folder


def write_private(path: Path, content: bytes) -> None:
    """Write a file that only this user can read, from its first byte on."""
    with replacing(path) as draft:
        draft.touch(mode=0o600, exist_ok=False)
        draft.write_bytes(content)


def secret_file(name: str) -> Path:
    return user_folder() / f"{name}.secret"


def user_secret(name: str, prefix: str = "") -> str:
    """A random secret that stays the same for this user. It is generated when first asked for.

    One that other accounts could have read is no longer a secret, and is replaced.
    """
    path = secret_file(name)
    if not _is_secret(path):
        with FileLock(private_folder() / "secrets.lock"):
            if not _is_secret(path):
                write_private(path, f"{prefix}{secrets.token_hex(24)}".encode())
    return path.read_text(encoding="utf-8").strip()


def _is_secret(path: Path) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False
    # Windows has no permission bits. There a user's profile is private already.
    return status.st_size > 0 and (sys.platform == "win32" or not status.st_mode & _FOR_OTHERS)
