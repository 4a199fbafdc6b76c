from typing import Annotated

import typer

from reserveflow.api import connect
from reserveflow.options import HERE, FormatOption, ProjectOption
from reserving.errors import UsageError


def sql(
    query: Annotated[str, typer.Argument(help="A DuckDB query, such as 'FROM reserves'.")],
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Query the warehouse, read-only. SHOW TABLES lists its views."""
    import duckdb

    from reserveflow.rows import print_rows

    with connect(project) as database:
        try:
            result = database.execute(query)
            if result is None:
                raise UsageError("The query is empty. Try: FROM reserves")
            columns, rows = [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise UsageError(f"The query failed. {error}") from None
    print_rows(columns, rows, form)
