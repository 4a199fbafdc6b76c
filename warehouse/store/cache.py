"""Saved outputs of steps, by a key that covers all they depend on. Deleting them loses nothing."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Container
from typing import Any

from reserving.core.results import Result
from warehouse.disk.files import replacing
from warehouse.store.project import Project

_DIGEST = hashlib.sha256().digest_size


def save(project: Project, key: str, result: Result[Any]) -> None:
    content = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
    # It need not wait for the disk: `load` ignores a file that a crash has left incomplete.
    with replacing(project.store / "cache" / key, durable=False) as draft, draft.open("wb") as file:
        file.writelines([hashlib.sha256(content).digest(), content])


def load(project: Project, key: str) -> Result[Any] | None:
    """The saved output, or None if there is none or it is damaged."""
    try:
        stored = memoryview((project.store / "cache" / key).read_bytes())
    except FileNotFoundError:
        return None
    digest, content = stored[:_DIGEST], stored[_DIGEST:]
    return pickle.loads(content) if hashlib.sha256(content).digest() == digest else None


def prune(project: Project, wanted: Container[str | None]) -> None:
    for path in project.store.glob("cache/*"):
        if path.name not in wanted:
            path.unlink()
