"""A review of a published version's own data on other assumptions, as the workbench starts it."""

from datetime import date
from pathlib import Path
from typing import Any

from flows.review import carry_out, retried
from reserving.assumptions import Assumptions
from tasks.runtime import consent
from tasks.runtime.flow import flow
from tasks.runtime.inputs import Inputs, named
from tasks.runtime.own_files import suite_files
from tasks.runtime.own_methods import method_sources
from tasks.runtime.run import Outcome
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord


@flow("republish")
def republish(
    project: str, run_id: str, assumptions: dict[str, Any], name: str, stated_in: list[str]
) -> Outcome:
    """Review the stored data and reference data of a run, whatever the inbox now holds.

    `assumptions` are the whole of them. `stated_in` are their files, which are kept with the run.
    """
    folder = Project.existing(project)
    if begun := retried(folder):
        return carry_out(folder, begun)
    record = RunRecord.load(folder, run_id)
    for file in record.files:
        if file.role in ("data", "reference"):
            file.check(folder)
    suites = suite_files(folder)
    consent.require_consent_for_suites(folder, suites)
    inputs = Inputs(
        {
            "data": record.sources(folder, "data"),
            "assumptions": named([Path(path) for path in stated_in]),
            "reference": record.sources(folder, "reference"),
            "suite": suites,
            **method_sources(folder),
        },
        Assumptions(assumptions, name),
        date.fromisoformat(record.as_of) if record.as_of else None,
    )
    return carry_out(folder, inputs)
