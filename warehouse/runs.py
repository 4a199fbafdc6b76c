"""The record of each run: what it began with, and how each of its steps went."""

from __future__ import annotations

import secrets
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from warehouse.files import read_json, write_json
from warehouse.project import Project

Role = Literal["data", "assumptions", "suite", "reference"]


def now() -> str:
    """The time in UTC, as the record holds it."""
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S.%f")


@dataclass(frozen=True)
class StoredFile:
    role: Role
    name: str
    sha256: str


@dataclass
class StepRecord:
    """A step that is `running` when no run holds the lock was killed."""

    step: str
    attempt: int
    started_at: str
    status: Literal["running", "ran", "reused", "failed"] = "running"
    seconds: float | None = None
    error: str | None = None
    key: str | None = None


@dataclass
class RunRecord:
    """`assumptions` is the whole document, as run. `finished_at` is set once nothing is left to
    do. `prior_runs` is fixed when the valuation date is known: the prior valuation's run first,
    then those that make the history of ultimates.
    """

    files: list[StoredFile]
    assumptions: dict[str, Any]
    assumptions_name: str
    as_of: str | None
    run_id: str = field(
        default_factory=lambda: f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
    )
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    attempts: int = 0
    flow_run_id: str | None = None
    valuation_date: str | None = None
    prior_runs: list[str] | None = None
    input_hash: str | None = None
    assumptions_hash: str | None = None
    code_hash: str | None = None
    release: str | None = None
    error: str | None = None
    steps: list[StepRecord] = field(default_factory=list)

    def save(self, project: Project) -> None:
        write_json(project.run_folder(self.run_id) / "run.json", asdict(self))

    @classmethod
    def load(cls, project: Project, run_id: str) -> RunRecord:
        stored = read_json(project.run_folder(run_id) / "run.json")
        stored["files"] = [StoredFile(**file) for file in stored["files"]]
        stored["steps"] = [StepRecord(**step) for step in stored["steps"]]
        return cls(**stored)


def all_runs(project: Project) -> list[RunRecord]:
    """Oldest first."""
    folders = (path.parent for path in project.store.glob("runs/*/run.json"))
    return sorted((RunRecord.load(project, f.name) for f in folders), key=lambda r: r.started_at)
