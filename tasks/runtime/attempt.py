"""One attempt at a run: beginning or resuming its record, and recording how it ends."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Iterator
from dataclasses import replace

from reserving.core.errors import DataRefused, UsageError, describe_error
from tasks.runtime.code import code_hash, release
from tasks.runtime.consent import (
    require_consent_for_cluster,
    require_consent_for_suites,
    trusted_code,
)
from tasks.runtime.inputs import Inputs
from tasks.runtime.restore import restore, restoring
from tasks.runtime.run import Run
from tasks.runtime.step_names import FINAL_STEPS, recorded_name
from warehouse.disk.files import write_bytes
from warehouse.disk.lock import announcing
from warehouse.store import cache
from warehouse.store.project import Project
from warehouse.store.results import discard_results, published
from warehouse.store.runs import RunRecord, all_runs, find_run, now
from warehouse.store.unfinished import worth_finishing
from warehouse.store.versions import all_versions, version_of

_RUNS_CACHED = 3


@contextlib.contextmanager
def attempt(
    project: Project, start: Inputs | str, flow_run_id: str, from_step: str | None = None
) -> Iterator[Run]:
    """Hold the project for a new run on some inputs, or for the run with this id."""
    with project.writing():
        if isinstance(start, Inputs):
            run = Run(project, start.keep(project))
        else:
            run = _resumed(project, start, from_step and recorded_name(from_step))
        if run.needs_figures:
            trusted_code(project, run.sources("method"))
            require_consent_for_suites(project, run.sources("suite"))
            require_consent_for_cluster(project, run.record.assumptions, run.assumptions.name)
        _begin(run, flow_run_id)
        with announcing(project.store, run.record.run_id), contextlib.closing(run.warehouse):
            try:
                yield run
                _finish(run)
            except BaseException as error:
                # Recording a failure can fail too, as on a full disk. The first error is the news.
                with contextlib.suppress(Exception):
                    _fail(run, error)
                raise
        unfinished = [record for record in worth_finishing(project) if not record.refused]
        spared = [*all_runs(project)[-_RUNS_CACHED:], *unfinished, run.record]
        cache.prune(project, {step.key for record in spared for step in record.steps})


def _resumed(project: Project, run_id: str, from_step: str | None) -> Run:
    record = find_run(all_runs(project), run_id)
    run = Run(project, record, from_step)
    run.version = version_of(all_versions(project), run_id)
    if record.finished_at and not record.error:
        run.version = published(project, run_id)
    if run.version:
        restore(project, run.version)
    if run.needs_figures:
        for file in record.files:
            file.check(project)
        if run.version and record.code_hash != code_hash():
            # Other code may give other figures, and a published version never changes.
            inputs = (record.files, record.assumptions, record.assumptions_name, record.as_of)
            return Run(project, RunRecord(*inputs, prior_runs=record.prior_runs), from_step)
    return run


def _begin(run: Run, flow_run_id: str) -> None:
    record = run.record
    record.attempts += 1
    record.finished_at, record.error, record.refused = None, None, False
    record.flow_run_ids.append(flow_run_id)
    if run.version is None:
        record.code_hash, record.release = code_hash(), release()
        record.assumptions_hash = run.assumptions.fingerprint()
    if not run.needs_figures:
        done = {step.step: step for step in record.steps if step.step not in FINAL_STEPS}
        stamp = {"attempt": record.attempts, "started_at": now(), "seconds": 0.0, "error": None}
        record.steps += [replace(step, status="reused", **stamp) for step in done.values()]  # type: ignore[arg-type]


def _finish(run: Run) -> None:
    project, record = run.project, run.record
    if run.repeats and record.attempts == 1:
        shutil.rmtree(project.run_folder(record.run_id))
        restoring(project, run.warehouse.put_in_place)
    else:
        if run.repeats:
            record.error = f"Run {run.repeats.run_id} published the same figures first."
        record.finished_at = now()
        # Saved last, so that a run that is killed before its warehouse shows is left unfinished.
        restoring(project, lambda: run.warehouse.put_in_place(record))
        record.save(project)


def _fail(run: Run, error: BaseException) -> None:
    project, record = run.project, run.record
    discard_results(project, record.run_id)
    record.finished_at, record.error = None, describe_error(error)
    record.refused = isinstance(error, DataRefused | UsageError)
    record.save(project)
    if isinstance(error, DataRefused) and error.findings is not None:
        path = project.run_folder(record.run_id) / "findings.jsonl"
        write_bytes(path, error.findings.to_json(orient="records", lines=True).encode())
        error.add_note(f"All findings are in {path}")
    if not record.refused:
        version = version_of(all_versions(project), record.run_id)
        state = f"{version.name} is published" if version else "Nothing was published"
        error.add_note(f"{state}. `reserveflow rerun {record.run_id}` finishes the run.")
    elif record.attempts > 1:
        error.add_note("A rerun keeps the run's own inputs. For corrected ones: `reserveflow run`.")
    run.warehouse.put_in_place()
