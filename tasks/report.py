"""Write the version's review pack, from the store alone."""

from __future__ import annotations

from reserving.reports.content.figures import Figures
from tasks.cluster.whole_steps import write_up
from tasks.runtime.restore import restore
from tasks.runtime.run import Outcome, Run
from tasks.runtime.task import task
from tasks.story.artifacts import attach
from tasks.story.log import STORY
from tasks.story.pages import pack_page, version_pages
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import PAGE, install_pack, is_complete, pack_folder


@task
def report(run: Run, outcome: Outcome) -> Outcome:
    """Write the report and the workbook. A run that repeats a version does if they are missing."""
    project, day, version = run.project, outcome.valuation_date, outcome.version
    name = f"{day}/v{version}"
    if run.repeats:
        STORY.info(f"Nothing has changed since {name}, so there is no new version.")
        restore(project, run.repeats)
    folder = pack_folder(project, day, version)
    with report_data(project, outcome.run_id) as published:
        if outcome.new or not is_complete(folder):
            with run.step("report"):
                files, pages = write_up(published, name)
                install_pack(folder, files)
        else:
            pages = version_pages(Figures(published), name)
    attach(project, pack_page(folder, name), *pages)
    STORY.info(f"report: The report is {folder / PAGE}")
    return outcome
