"""Unsaved edits and reviewed marks, kept on disk so that they outlast the tab and the server."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from reserveflow.workbench.edits import Edit
from reserving.core.errors import ReserveFlowError
from warehouse.disk.files import write_bytes
from warehouse.store.project import Project


class Step(BaseModel):
    """What one click, keystroke or paste did, and so what one Undo takes back.

    It holds edits to one segment, or else `values` to put at some keys, with None to remove one.
    """

    edits: list[Edit] = []
    values: list[tuple[tuple[str, ...], Any]] = []

    @property
    def segment(self) -> str | None:
        return self.edits[0].segment if self.edits else None


class Mark(BaseModel):
    """A class that has been reviewed, with the reserve that each of its segments then had."""

    name: str
    at: str
    reserves: list[tuple[str, float]]


class Draft(BaseModel):
    """The work on one valuation date that is not in the file of assumptions."""

    steps: list[Step] = []
    undone: list[Step] = []
    """What Redo would make again, the next one last."""
    set_aside: list[Step] = []
    """Steps that clash with a change that was made to the file after them."""
    based_on: dict[str, Any] = {}
    """The file's assumptions as they were when the steps were made."""
    reviewed: list[Mark] = []

    @classmethod
    def load(cls, path: Path) -> Draft:
        try:
            return cls.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            return cls()
        except ValidationError:
            raise ReserveFlowError(
                f"{path}, which holds the workbench's unsaved edits and reviewed marks, is "
                "damaged. Restore it from a backup, or delete it to start without them."
            ) from None

    def keep(self, path: Path) -> None:
        write_bytes(path, self.model_dump_json(exclude_defaults=True).encode())


def drafts_folder(project: Project) -> Path:
    return project.root / ".workbench"


def draft_path(project: Project, valuation_date: str, config: Path) -> Path:
    return drafts_folder(project) / f"{valuation_date}.{config.name}.json"


def other_dates_unsaved(path: Path) -> list[str]:
    """The other valuation dates that have a draft with edits to the same file of assumptions."""
    file, found = path.name.partition(".")[2], []
    for other in sorted(path.parent.glob("*.json")):
        day, _, other_file = other.name.partition(".")
        if other != path and other_file == file:
            with contextlib.suppress(ReserveFlowError):
                found += [day] * bool(Draft.load(other).steps)
    return found
