"""Write the version's review pack, from the store alone."""

from __future__ import annotations

from reserving.reports.content.figures import Figures
from tasks.runtime.artifacts import attach_version
from tasks.runtime.restore import restore
from tasks.runtime.run import Outcome, Run
from tasks.runtime.story import STORY
from tasks.runtime.task import task
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import PAGE, is_complete, pack_folder, write_pack


@task
def report(run: Run, outcome: Outcome) -> Outcome:
    """Write the report and the workbook. A run that repeats a version does if they are missing."""
    project, day, version = run.project, outcome.valuation_date, outcome.version
    name = f"{day}/v{version}"
    if run.repeats:
        STORY.info(f"Nothing has changed since {name}, so there is no new version.")
        restore(project, run.repeats)
    folder = pack_folder(project, day, version)
    if outcome.new or not is_complete(folder):
        with run.step("report"), report_data(project, outcome.run_id) as published:
            write_pack(project, published)
            attach_version(project, Figures(published), name, folder)
    else:
        with report_data(project, outcome.run_id) as published:
            attach_version(project, Figures(published), name, folder)
    STORY.info(f"report: The report is {folder / PAGE}")
    return outcome
