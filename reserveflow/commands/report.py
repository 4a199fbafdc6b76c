from typing import Annotated

import typer

from reserveflow.options import HERE, AsOf, ProjectOption, Segments
from reserving.core.errors import UsageError
from warehouse.store.project import Project


def report(
    version: Annotated[
        str | None,
        typer.Argument(
            help="2007Q4/v2, a run's id, or a date for its current version. By default, the latest."
        ),
    ] = None,
    as_of: AsOf = None,
    segment: Segments = None,
    project: ProjectOption = HERE,
) -> None:
    """Write a version's HTML report and Excel workbook again, whole or for some segments."""
    from reserveflow.console.version_status import show_pack
    from warehouse.packs.report_data import report_data
    from warehouse.packs.writing import write_pack
    from warehouse.store.versions import find_version

    if version and as_of:
        raise UsageError("Give a version or --as-of, not both.")
    folder = Project.existing(project)
    with report_data(
        folder, find_version(folder, version or as_of).run_id, segment or ()
    ) as published:
        pack = write_pack(folder, published)
    show_pack(pack)
