"""A run in progress: its record, and the saved outputs of its steps."""

from __future__ import annotations

import contextlib
import logging
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from reserving.assumptions import Assumptions
from reserving.cells import Source
from reserving.errors import DataRefused, describe_error
from reserving.results import Result
from tasks.code import code_hash, release
from tasks.inputs import Inputs
from warehouse import cache
from warehouse.database import refresh
from warehouse.files import hash_of, write_bytes
from warehouse.project import Project
from warehouse.runs import Role, RunRecord, StepRecord, all_runs, now
from warehouse.versions import Version

PROGRESS = logging.getLogger("reserveflow.progress")
_RUNS_CACHED = 3


class Output:
    """What one task hands the next. Prefect draws the DAG from these, and does not look inside.

    `name` is what the library's steps call it in their parameters.
    """

    def __init__(self, name: str, result: Result[Any], key: str) -> None:
        self.name = name
        self.value, self.tables, self.key = result.value, result.tables, key
        self.fingerprint = result.fingerprint or key


@dataclass(frozen=True)
class Outcome:
    """The version that a run published or, if it is not `new`, found that it would repeat."""

    valuation_date: date
    version: int
    run_id: str
    new: bool


class Run:
    def __init__(self, project: Project, record: RunRecord) -> None:
        self.project, self.record = project, record
        self.assumptions = Assumptions(record.assumptions, record.assumptions_name)
        self.outputs: dict[str, Output] = {}
        self.repeats: Version | None = None
        """The published version that this run would only repeat. Such a run is not recorded."""

    def sources(self, role: Role) -> list[Source]:
        """The run's own copies of its files."""
        files = (file for file in self.record.files if file.role == role)
        return [Source(file.name, self.project.source(file.sha256)) for file in files]

    def hashes(self, role: Role) -> list[tuple[str, str]]:
        return [(file.name, file.sha256) for file in self.record.files if file.role == role]

    @property
    def identity(self) -> str:
        """Equal for two runs only if they must give the same results."""
        record = self.record
        suites = self.hashes("suite")
        reference = sorted(sha256 for _, sha256 in self.hashes("reference"))
        hashes = (record.input_hash, record.assumptions_hash, record.code_hash)
        return hash_of(hashes, record.prior_runs, suites, reference)

    def outcome(self, version: Version) -> Outcome:
        day, new = date.fromisoformat(version.valuation_date), version.run_id == self.record.run_id
        return Outcome(day, version.version, version.run_id, new)

    @contextlib.contextmanager
    def step(self, name: str) -> Iterator[StepRecord]:
        """Record how a step goes."""
        PROGRESS.info(name)
        entry, start = StepRecord(name, self.record.attempts, now()), time.perf_counter()
        self.record.steps.append(entry)
        try:
            self.record.save(self.project)
            yield entry
        except BaseException as error:
            entry.status, entry.error = "failed", describe_error(error)
            raise
        finally:
            entry.seconds = round(time.perf_counter() - start, 3)
        if entry.status == "running":
            entry.status = "ran"
        self.record.save(self.project)

    def reusing(self, name: str, depends_on: Any, work: Callable[[], Result[Any]]) -> Output:
        """Do a step's work, unless it has been done with this code on all it `depends_on`."""
        key = hash_of(name, code_hash(), depends_on)
        with self.step(name) as entry:
            entry.key = key
            result = cache.load(self.project, key)
            if result is None:
                result = work()
                cache.save(self.project, key, result)
            else:
                entry.status = "reused"
        self.outputs[name] = Output(name, result, key)
        return self.outputs[name]


@contextlib.contextmanager
def running(project: Project, inputs: Inputs, flow_run_id: str | None) -> Iterator[Run]:
    """Hold the project for a run, and record how it ends."""
    with project.writing():
        record = inputs.keep(project)
        run = Run(project, record)
        record.attempts += 1
        record.flow_run_id, record.code_hash, record.release = flow_run_id, code_hash(), release()
        record.assumptions_hash = run.assumptions.fingerprint()
        try:
            yield run
        except BaseException as error:
            # Recording a failure can fail too, as on a full disk. The first error is the news.
            with contextlib.suppress(Exception):
                _record_failure(run, error)
            raise
        if run.repeats:
            shutil.rmtree(project.run_folder(record.run_id))
        else:
            record.finished_at, record.error = now(), None
            record.save(project)
        refresh(project)
        recent = [*all_runs(project)[-_RUNS_CACHED:], record]
        cache.prune(project, {step.key for earlier in recent for step in earlier.steps})


def _record_failure(run: Run, error: BaseException) -> None:
    run.record.error = describe_error(error)
    run.record.save(run.project)
    if isinstance(error, DataRefused) and error.findings is not None:
        path = run.project.run_folder(run.record.run_id) / "findings.jsonl"
        write_bytes(path, error.findings.to_json(orient="records", lines=True).encode())
        error.add_note(f"All findings are in {path}")
    refresh(run.project)
