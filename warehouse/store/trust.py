"""The user's consent to whatever in a project is code or a network address.

A consent is a file in the user's own folder, named by a hash of the project's location and
of the exact content. A project cannot bring one with it, and any change needs a new one.
"""

from __future__ import annotations

import hashlib
import os
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from reserving.core.errors import UsageError
from reserving.core.shell import command
from warehouse.disk.files import hash_of
from warehouse.disk.private import private_folder, user_folder, write_private


class NotTrusted(UsageError):
    """A project holds code or an address that the user has not agreed to."""


@dataclass(frozen=True)
class Request:
    """Something that needs consent. `place` says where it is, and `effect` what it would do."""

    place: str
    effect: str
    content: bytes

    @property
    def key(self) -> str:
        """Line endings do not count, since a checkout may change them."""
        content = self.content.replace(b"\r\n", b"\n")
        return hash_of(self.effect, hashlib.sha256(content).hexdigest())


def python_code(place: str, content: bytes) -> Request:
    return Request(place, "runs as Python code", content)


def is_trusted(folder: Path, request: Request) -> bool:
    return (user_folder() / "trust" / _name(folder) / request.key).is_file()


def require_trust(folder: Path, requests: Iterable[Request]) -> None:
    """Stop, and say how to give consent, unless the user has given it to all of these."""
    blocked = [request for request in requests if not is_trusted(folder, request)]
    if blocked:
        lines = dict.fromkeys(f"  {request.place} {request.effect}." for request in blocked)
        raise NotTrusted(
            "\n".join(["This project needs your consent, and nothing of it was run.", *lines])
            + f"\nRead it, and if you agree: {command('trust', project=folder)}"
        )


def grant(folder: Path, requests: Iterable[Request]) -> None:
    """Record consent. What was agreed to earlier stays so, for `verify` of earlier versions."""
    for request in requests:
        note = f"{folder.resolve()}\n{request.place} {request.effect}.\n"
        path = private_folder("trust", _name(folder)) / request.key
        write_private(path, note.encode(errors="replace"))


def revoke(folder: Path) -> int:
    """Withdraw every consent given for a folder, and say how many there were."""
    consents = user_folder() / "trust" / _name(folder)
    count = len(list(consents.glob("*")))
    if consents.exists():
        shutil.rmtree(consents)
    return count


def _name(folder: Path) -> str:
    return hash_of(os.path.normcase(folder.resolve()))[:32]
