"""Saved outputs of steps, by a key that covers all they depend on. Deleting them loses nothing.

They are pickles, and loading a pickle can run code. So each is signed with a secret of the user's,
and one that anybody else wrote is never loaded: its step is simply done again.
"""

from __future__ import annotations

import hashlib
import hmac
import pickle
from collections.abc import Container
from dataclasses import dataclass
from typing import Any, BinaryIO

from reserving.core.results import Result
from warehouse.disk.files import replacing
from warehouse.disk.private import user_secret
from warehouse.store.project import Project

_DIGEST = hashlib.sha256().digest_size


def save(project: Project, key: str, result: Result[Any]) -> None:
    """Save an output. It goes straight to the file, so a large one is not copied in memory."""
    # It need not wait for the disk: `load` ignores a file that a crash has left incomplete.
    with replacing(project.store / "cache" / key, durable=False) as draft, draft.open("wb") as file:
        file.seek(_DIGEST)
        signing = _SigningWriter(file, _signature(key))
        pickle.dump(result, signing, pickle.HIGHEST_PROTOCOL)
        file.seek(0)
        file.write(signing.signature.digest())


def load(project: Project, key: str) -> Result[Any] | None:
    """The saved output, or None if there is none, it is damaged, or this user did not save it."""
    try:
        stored = memoryview((project.store / "cache" / key).read_bytes())
    except FileNotFoundError:
        return None
    signature, content = stored[:_DIGEST], stored[_DIGEST:]
    own = _signature(key)
    own.update(content)
    return pickle.loads(content) if hmac.compare_digest(signature, own.digest()) else None


def prune(project: Project, wanted: Container[str | None]) -> None:
    """Delete the saved outputs whose keys are not wanted."""
    folder = project.store / "cache"
    # A link may lead to a folder that holds other things.
    is_link = folder.resolve() != project.store.resolve() / "cache"
    for path in folder.glob("[0-9a-f]" * 2 * _DIGEST if is_link else "*"):
        if path.name not in wanted and path.is_file():
            path.unlink()


def _signature(key: str) -> hmac.HMAC:
    return hmac.new(user_secret("cache").encode(), key.encode(), hashlib.sha256)


@dataclass(frozen=True)
class _SigningWriter:
    file: BinaryIO
    signature: hmac.HMAC

    def write(self, content: bytes | pickle.PickleBuffer) -> None:
        # An array's own memory, which may be in column order.
        raw = content.raw() if isinstance(content, pickle.PickleBuffer) else content
        self.signature.update(raw)
        self.file.write(raw)
