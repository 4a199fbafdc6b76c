from typing import Annotated

import typer

from reserveflow.options import HERE, FormatOption, ProjectOption
from reserving.core.errors import UsageError
from warehouse.store.project import Project


def diff(
    versions: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FROM] [TO]",
            help="Each as 2007Q4/v2, a run's id, or a date for its current version. One alone is "
            "compared with the version or the valuation before it. By default, the latest.",
        ),
    ] = None,
    segment: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="A segment, or a pattern such as '*/wkcomp'."),
    ] = None,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Explain the change between two versions by driver, and list the assumptions that changed."""
    from reserveflow.console.differences import show_comparison
    from reserving.reports.content.wording import PeriodName
    from warehouse.store.comparison import compare_versions
    from warehouse.store.results import read_table
    from warehouse.store.versions import find_version, version_before

    folder, names = Project.existing(project), versions or []
    if len(names) > 2:
        raise UsageError("diff compares two versions, such as 2007Q4/v1 2007Q4/v2.")
    after = find_version(folder, names[-1] if names else None, newest=not names)
    before = find_version(folder, names[0]) if len(names) == 2 else version_before(folder, after)
    segments = read_table(folder, after, "segments")
    period = PeriodName() if segments is None else PeriodName.of(segments)
    show_comparison(compare_versions(folder, before, after), segment or [], form, period)
