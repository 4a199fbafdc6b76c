"""Past valuations, oldest first, so that each has the one before it to be compared with."""

from typing import Any

from flows.review import review
from reserving.core.progress import begin
from tasks.runtime.arrival import has_date
from tasks.runtime.flow import flow
from tasks.runtime.inputs import find_inputs
from tasks.runtime.run import Outcome
from warehouse.store.project import Project


@flow("backfill")
def backfill(
    project: str,
    dates: list[str],
    files: list[str] | None = None,
    config: str | None = None,
    overrides: dict[str, Any] | None = None,
) -> dict[str, Outcome | None]:
    """Review each date that the data has, stopping at a failure. The others give None."""
    folder = Project.at(project)
    outcomes: dict[str, Outcome | None] = dict.fromkeys(sorted(dates))
    with folder.writing():
        for day in outcomes:
            begin(day)
            try:
                inputs = find_inputs(folder, files, day, config, overrides)
                if has_date(inputs):
                    # Named, so that a database is not asked for the same rows twice.
                    found = [str(source.path) for source in inputs.files["data"]]
                    outcomes[day] = review(project, found, day, config, overrides)
            except Exception as error:
                error.add_note(f"The backfill stopped at {day}. Earlier dates are done.")
                raise
    return outcomes
