"""A backtest's tasks. It works in memory and publishes no valuation."""

from __future__ import annotations

from datetime import date

from expectations.inputs import check_inputs
from reserving.core.findings import combine, refuse_if_critical
from reserving.core.progress import begin
from reserving.core.results import Result
from reserving.steps.backtest import backtest
from reserving.steps.graph import leading_to
from reserving.steps.review import Review
from tasks.runtime.code import code_hash, release
from tasks.runtime.own_methods import methods_of_run
from tasks.runtime.run import Outcome, Output, Run
from tasks.runtime.task import task
from warehouse.database.refresh import refresh
from warehouse.staging import ingest as staging
from warehouse.staging.reference import read_reference
from warehouse.store.backtests import keep_backtest


@task
def look_back(run: Run) -> Output:
    """The review that could have been run at the date, on data checked as it would have been."""
    begin("ingest")
    assert run.record.as_of is not None
    day, assumptions = date.fromisoformat(run.record.as_of), run.assumptions
    cells = staging.ingest(run.sources("data"), day, assumptions)
    reference = read_reference(run.sources("reference"), day)
    begin("validate")
    notes = [read.tables["findings"] for read in (cells, reference) if "findings" in read.tables]
    found = combine([*notes, check_inputs(cells.value, assumptions, None, run.sources("suite"))])
    refuse_if_critical(found)
    review = Review(
        cells.value,
        assumptions,
        reference=reference.value,
        methods=methods_of_run(run.project, run.record),
    )
    return Output(Result(review, {"findings": found}), cells.value.content_hash())


@task
def score(run: Run, past: Output) -> Output:
    begin("score")
    review, later = past.value, staging.all_cells(run.sources("data"), run.assumptions)
    needs = (later if need == "later" else review[need] for need in backtest.needs)
    tables = dict(backtest(review.assumptions, *needs).tables)
    steps = review.tables(*leading_to(*backtest.needs))
    notes = [own["findings"] for own in (past.tables, steps, tables) if "findings" in own]
    tables.pop("findings", None)
    return Output(Result(None, {**tables, "backtest_findings": combine(notes)}), past.key)


@task
def keep_scores(run: Run, scores: Output) -> Outcome:
    begin("store")
    record = run.record
    record.valuation_date, record.input_hash = record.as_of, scores.key
    record.assumptions_hash = run.assumptions.fingerprint()
    record.code_hash, record.release = code_hash(), release()
    kept = keep_backtest(run.project, record, scores.tables)
    refresh(run.project)
    return Outcome(date.fromisoformat(kept.valuation_date), kept.version, kept.run_id, new=True)
