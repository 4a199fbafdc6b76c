"""Saving assumptions into their file, for `run --keep` and for the workbench's Save."""

from __future__ import annotations

import codecs
import copy
import os
import shutil
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.csv_tables import names_csv_file
from reserving.assumptions.editing import rewritten, value_at
from reserving.assumptions.toml_text import Keys, key_text
from reserving.core.errors import ReserveFlowError, UsageError
from warehouse.disk.files import replacing

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}


class ChangedMeanwhile(ReserveFlowError):
    """Something changed after it was read, so going on would undo or hide that change."""


@dataclass(frozen=True)
class AssumptionsFile:
    """A file of assumptions as it was when it was read. `content` is None if there was none."""

    path: Path
    content: bytes | None

    @classmethod
    def read(cls, path: Path) -> AssumptionsFile:
        try:
            return cls(path, path.read_bytes())
        except FileNotFoundError:
            return cls(path, None)
        except OSError as error:
            raise UsageError(f"Cannot read the assumptions {path}: {error.strerror}.") from None

    @cached_property
    def text(self) -> str:
        content = (self.content or b"").removeprefix(self._mark)
        try:
            return content.decode(_BYTE_ORDER_MARKS[self._mark])
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise UsageError(
                f"{self.path.name}, line {line}: not UTF-8. Save it as UTF-8."
            ) from None

    @cached_property
    def assumptions(self) -> Assumptions:
        return Assumptions.parse(self.text, self.path.name, self.path.parent)

    def text_stating(self, document: Mapping[str, Any]) -> str:
        """This file's text, changed to state exactly these assumptions. They must be valid."""
        Assumptions(document, self.path.name)
        return rewritten(self.text, self.as_written(document), self.path.name)

    def as_written(self, document: Mapping[str, Any]) -> Mapping[str, Any]:
        """Assumptions with the name of a CSV file wherever this file takes a table from one."""
        if not self.assumptions.csv_files:
            return document
        written = copy.deepcopy(dict(document))
        for keys, name in _csv_names(tomllib.loads(self.text), ()):
            if value_at(document, keys) != value_at(self.assumptions.document, keys):
                raise UsageError(
                    f"{key_text(keys)} is kept in {name}, which ReserveFlow does not write to. "
                    "Make this change there."
                )
            value_at(written, keys[:-1])[keys[-1]] = name
        return written

    def save(self, text: str) -> AssumptionsFile:
        """Replace the file in one step, in its own encoding, unless it has changed since."""
        if text == self.text:
            self._require_unchanged()
            return self
        # Through a link, it is the file at the other end that is replaced.
        target = self.path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise UsageError(f"{self.path} is read-only. Make it writable, then try again.")
        content = self._mark + text.encode(_BYTE_ORDER_MARKS[self._mark])
        with replacing(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                # The slow part is done before the last look, so that the rename follows at once.
                file.flush()
                os.fsync(file.fileno())
            self._require_unchanged()
            if self.content is not None:
                shutil.copymode(target, draft)
        return AssumptionsFile(self.path, content)

    def _require_unchanged(self) -> None:
        if AssumptionsFile.read(self.path).content != self.content:
            raise ChangedMeanwhile(
                f"{self.path.name} was changed by something else in the meantime, so nothing was "
                "written to it. Look at that change, then try again."
            )

    @property
    def _mark(self) -> bytes:
        return next(mark for mark in _BYTE_ORDER_MARKS if (self.content or b"").startswith(mark))


def _csv_names(table: Mapping[str, Any], keys: Keys) -> Iterator[tuple[Keys, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _csv_names(value, (*keys, key))
        elif names_csv_file(value) and key != "reason":
            yield (*keys, key), value
