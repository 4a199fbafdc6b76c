"""The record of each run: what it began with, and how each of its steps went."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from reserving.core.errors import ReserveFlowError, UsageError
from reserving.data.cells import Source
from warehouse.disk.files import DamagedRecord, file_hash, hash_of, read_json, text_hash, write_json
from warehouse.store.project import Project

Role = Literal["data", "assumptions", "suite", "reference", "method", "installed_method"]


def now() -> str:
    """The time in UTC, as the record holds it."""
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S.%f")


@dataclass(frozen=True)
class StoredFile:
    role: Role
    name: str
    sha256: str

    def check(self, project: Project) -> None:
        """Stop unless the stored copy is as it was kept, apart from its line endings."""
        path = project.source(self.sha256)
        if not path.is_file() or (
            file_hash(path) != self.sha256
            and all(text_hash(path, end) != self.sha256 for end in (b"\n", b"\r\n"))
        ):
            raise ReserveFlowError(
                f"{path}, the stored copy of {self.name}, is missing or has changed. Restore it "
                "from a backup, or copy the original there."
            )


@dataclass
class StepRecord:
    """How one step went. One that is `running` when its attempt is not under way was killed."""

    step: str
    attempt: int
    started_at: str
    status: Literal["running", "ran", "reused", "failed"] = "running"
    seconds: float | None = None
    error: str | None = None
    key: str | None = None


@dataclass
class RunRecord:
    """What a run began with, and how far it has come.

    `assumptions` is the whole document, as run. `finished_at` is set once nothing is left to
    do. `prior_runs` is fixed when the valuation date is known: the prior valuation's run first,
    then those that make the history of ultimates. A run is `refused` if its inputs were at
    fault, so that trying again cannot help.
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
    flow_run_ids: list[str] = field(default_factory=list)
    valuation_date: str | None = None
    prior_runs: list[str] | None = None
    input_hash: str | None = None
    assumptions_hash: str | None = None
    code_hash: str | None = None
    release: str | None = None
    error: str | None = None
    refused: bool = False
    steps: list[StepRecord] = field(default_factory=list)

    def provenance(self) -> str:
        """A hash of all that says where the results came from. Publishing fixes it."""
        files = [(file.role, file.name, file.sha256) for file in self.files]
        dates = (self.as_of, self.valuation_date)
        hashes = (self.input_hash, self.assumptions_hash, self.code_hash)
        return hash_of(files, self.assumptions, dates, self.prior_runs, hashes)

    def sources(self, project: Project, role: Role) -> list[Source]:
        """The run's own copies of its files."""
        return [Source(f.name, project.source(f.sha256)) for f in self.files if f.role == role]

    def save(self, project: Project) -> None:
        # It is saved at every step, and `asdict` would copy the assumptions each time.
        parts = {"files": list(map(vars, self.files)), "steps": list(map(vars, self.steps))}
        write_json(project.run_folder(self.run_id) / "run.json", vars(self) | parts)

    @classmethod
    def load(cls, project: Project, run_id: str) -> RunRecord:
        def build(files: list[Any], steps: list[Any], **rest: Any) -> RunRecord:
            stored = [StoredFile(**file) for file in files]
            return cls(stored, steps=[StepRecord(**step) for step in steps], **rest)

        return read_json(project.run_folder(run_id) / "run.json", build)


def all_runs(project: Project) -> list[RunRecord]:
    """The runs, oldest first.

    A copy of a run's folder is left out. So is a damaged record, unless its run published.
    """
    return _read_runs(project)[0]


def unreadable_runs(project: Project) -> list[Path]:
    """The folders of runs that published nothing and whose record is damaged."""
    return _read_runs(project)[1]


def _read_runs(project: Project) -> tuple[list[RunRecord], list[Path]]:
    found, unreadable = [], []
    for path in sorted(project.store.glob("runs/*/run.json")):
        try:
            record = RunRecord.load(project, path.parent.name)
        except FileNotFoundError:
            continue  # It was a repeat, and has just ended.
        except DamagedRecord:
            if _has_published(project, path.parent.name):
                raise
            unreadable.append(path.parent)
            continue
        if record.run_id == path.parent.name:
            found.append(record)
    return sorted(found, key=lambda run: run.started_at), unreadable


def _has_published(project: Project, run_id: str) -> bool:
    named = f'"{run_id}"'.encode(errors="replace")
    return any(named in path.read_bytes() for path in project.store.glob("versions/*/v*.json"))


def find_run(runs: Sequence[RunRecord], run_id: str) -> RunRecord:
    for run in runs:
        if run.run_id == run_id:
            return run
    raise UsageError(f"There is no run {run_id!r}. `reserveflow runs` lists them.")
