"""A run in progress: its record, and the saved outputs of its steps."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from reserving.assumptions import Assumptions
from reserving.core.errors import describe_error
from reserving.core.progress import begin
from reserving.core.results import Result
from reserving.data.cells import Source
from tasks.runtime.code import code_hash
from tasks.runtime.step_names import FINAL_STEPS
from tasks.story.log import tell_step
from warehouse.database.refresh import NextWarehouse
from warehouse.disk.files import hash_of
from warehouse.store import cache
from warehouse.store.project import Project
from warehouse.store.runs import Role, RunRecord, StepRecord, all_runs, now
from warehouse.store.versions import Version


class Output:
    """What one step hands the next. Prefect draws the DAG from these, and does not look inside."""

    def __init__(self, result: Result[Any], key: str) -> None:
        self.value, self.tables, self.key = result.value, result.tables, key
        self.fingerprint = result.fingerprint or key

    def release(self) -> None:
        """Free its memory once it is published. Prefect holds on to the object itself."""
        self.value, self.tables = None, {}


class StageEnd:
    """What one stage hands the next, so that Prefect draws an arrow between them."""

    def __init__(self, name: str) -> None:
        self.name = name


@dataclass(frozen=True)
class Outcome:
    """The version that a run published or, if it is not `new`, found that it would repeat."""

    valuation_date: date
    version: int
    run_id: str
    new: bool


class Run:
    def __init__(self, project: Project, record: RunRecord, from_step: str | None = None) -> None:
        self.project, self.record, self.from_step = project, record, from_step
        self.forced = False
        """True from `from_step` on: no saved output is used."""
        self.version: Version | None = None
        """What an earlier attempt published. It never changes."""
        self.assumptions = Assumptions(record.assumptions, record.assumptions_name)
        self.outputs: dict[str, Output] = {}
        """Each finished step's output, by the name that later steps ask for it by."""
        self.repeats: Version | None = None
        """The published version that this run would only repeat. Such a run is not recorded."""

    @cached_property
    def warehouse(self) -> NextWarehouse:
        """The warehouse that the run will leave. Preparing it starts when it is first asked for."""
        return NextWarehouse(self.project)

    @cached_property
    def _usual_seconds(self) -> dict[str, float | None]:
        """How long each step took when it was last done in this project."""
        steps = (step for record in all_runs(self.project) for step in record.steps)
        return {step.step: step.seconds for step in steps if step.status == "ran"}

    def sources(self, role: Role) -> list[Source]:
        return self.record.sources(self.project, role)

    def hashes(self, role: Role) -> list[tuple[str, str]]:
        return [(file.name, file.sha256) for file in self.record.files if file.role == role]

    @property
    def identity(self) -> str:
        """A hash that two runs share only if they must give the same results."""
        record = self.record
        checks_and_methods = (
            self.hashes("suite") + self.hashes("method") + self.hashes("installed_method")
        )
        reference = sorted(sha256 for _, sha256 in self.hashes("reference"))
        hashes = (record.input_hash, record.assumptions_hash, record.code_hash)
        return hash_of(hashes, record.prior_runs, checks_and_methods, reference)

    @property
    def needs_figures(self) -> bool:
        """False once they are published, unless a step that makes them is forced."""
        return self.version is None or self.from_step not in (None, *FINAL_STEPS)

    def outcome(self, version: Version) -> Outcome:
        day, new = date.fromisoformat(version.valuation_date), version.run_id == self.record.run_id
        return Outcome(day, version.version, version.run_id, new)

    @contextlib.contextmanager
    def step(self, name: str) -> Iterator[StepRecord]:
        """Record how a step goes. Its end is saved with the next step's start, or the run's end."""
        begin(name, self._usual_seconds.get(name))
        self.forced |= name == self.from_step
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

    def reusing(
        self, name: str, depends_on: Any, work: Callable[[], Result[Any]], provides: str = ""
    ) -> Output:
        """Do a step's work, unless it has been done with this code on all it `depends_on`."""
        key = hash_of(name, code_hash(), depends_on)
        with self.step(name) as entry:
            entry.key = key
            result = None if self.forced else cache.load(self.project, key)
            if result is None:
                result = work()
                cache.save(self.project, key, result)
            else:
                entry.status = "reused"
        tell_step(name, result, reused=entry.status == "reused")
        output = self.outputs[provides or name] = Output(result, key)
        return output
