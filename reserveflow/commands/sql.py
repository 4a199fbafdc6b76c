import sys
from pathlib import Path
from typing import Annotated

import typer

from reserveflow.options import HERE, FormatOption, ProjectOption
from warehouse.store.project import Project


def sql(
    query: Annotated[str, typer.Argument(help='A DuckDB query, such as "FROM reserves".')],
    form: FormatOption = "table",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", metavar="FILE", help="Save the rows as .xlsx, .parquet, .csv or .json."
        ),
    ] = None,
    project: ProjectOption = HERE,
) -> None:
    """Query the warehouse, read-only. SHOW TABLES lists its views."""
    from reserveflow.console.rows import print_rows
    from reserveflow.console.terminal import say
    from warehouse.database.query import answering, is_behind

    folder = Project.at(project)
    with answering(folder, query) as result:
        if output:
            from reserveflow.console.exports import export

            say(f"Saved {export(result, output, folder):,} rows in {output}.")
        else:
            print_rows([column[0] for column in result.description], result.fetchall(), form)
    if is_behind(folder):
        print(
            "The store has a version or an approval that the warehouse does not show yet. "
            "Unless a run is under way, use `reserveflow rerun`.",
            file=sys.stderr,
        )
