"""Writing files so that a crash leaves the old one or the new one, never a part."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import json
import os
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from reserving.core.errors import ReserveFlowError

T = TypeVar("T")

PARTIAL = ".partial"
RETRY_SECONDS = [0.2, 1.0, 4.0]
_BLOCK_BYTES = 1 << 20
_LASTING = {
    *(errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS),
    *(errno.ENOENT, errno.EEXIST, errno.ENOTDIR, errno.EISDIR),
}


class DamagedRecord(ReserveFlowError):
    """A JSON file of the store cannot be read."""


_PIECE_BYTES = 32 * 1024 * 1024


def is_transient(error: object) -> bool:
    """True for an I/O error that may pass. Bad data, a wrong path and a full disk will not."""
    return isinstance(error, OSError) and error.errno not in _LASTING


def retry(work: Callable[[], T]) -> T:
    """Try again after a transient error, as when Windows or a network share holds a file."""
    for pause in RETRY_SECONDS:
        try:
            return work()
        except OSError as error:
            if not is_transient(error):
                raise
        time.sleep(pause)
    return work()


@contextlib.contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}")
    try:
        yield draft
        if durable:
            put_in_place(draft, path)
        else:
            retry(lambda: draft.replace(path))
    except OSError as error:
        error.filename = error.filename or str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """Wait until a file's bytes are on the disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def copy_to_disk(source: Path, target: Path) -> None:
    """Copy a large file, and wait until the copy is on the disk.

    Each piece leaves the system's file cache once it is written. Finding memory for two whole
    copies of a warehouse can take several times as long as the copying.
    """
    piece = memoryview(bytearray(_PIECE_BYTES))
    with source.open("rb") as original, target.open("wb") as copy:
        while size := original.readinto(piece):
            copy.write(piece[:size])
            copy.flush()
            os.fsync(copy.fileno())
            if hasattr(os, "posix_fadvise"):
                for file in (original, copy):
                    os.posix_fadvise(file.fileno(), 0, copy.tell(), os.POSIX_FADV_DONTNEED)


def put_in_place(draft: Path, path: Path, read_only: bool = False) -> None:
    """Rename a finished file. Its bytes are on disk before, and its new name after."""
    flush(draft)
    if read_only and os.name == "nt":
        # Windows will not rename onto a read-only file.
        with contextlib.suppress(FileNotFoundError):
            path.chmod(0o666)
    retry(lambda: draft.replace(path))
    # Windows and some network shares can do neither, and lose little by it.
    with contextlib.suppress(OSError):
        if read_only:
            path.chmod(path.stat().st_mode & 0o444)
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_json(path: Path, content: Any) -> None:
    write_bytes(path, json.dumps(content, indent=1, default=str).encode())


def read_json(path: Path, build: Callable[..., T]) -> T:
    """What `build` makes of the file's keys."""
    try:
        return build(**json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise DamagedRecord(f"{path} is damaged ({error}). Restore it from a backup.") from None


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_hash(path: Path, line_end: bytes = b"\n") -> str:
    """The hash that a text file would have with these line endings.

    Git, with core.autocrlf, changes the line endings of every text file that it checks out.
    """
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while lines := file.readlines(_BLOCK_BYTES):
            digest.update(b"".join(lines).replace(b"\r\n", b"\n").replace(b"\n", line_end))
    return digest.hexdigest()


def hash_of(*parts: Any) -> str:
    """A hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
