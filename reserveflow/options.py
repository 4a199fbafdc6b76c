"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

HERE = Path()

ProjectOption = Annotated[
    Path, typer.Option("--project", metavar="DIR", help="The project's folder.")
]
Files = Annotated[
    list[Path] | None,
    typer.Argument(help="Data files or folders. By default, the inbox and any database sources."),
]
AsOf = Annotated[
    str | None,
    typer.Option(
        "--as-of",
        metavar="DATE",
        help="The valuation date, as 2007-12-31 or 2007Q4. By default, the latest.",
    ),
]
Config = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="Assumptions to use for reserveflow.toml."),
]
MeasureOption = Annotated[
    Literal["paid", "reported", "carried"] | None,
    typer.Option("--measure", help="What a triangle holds, where its file does not say."),
]
Segments = Annotated[
    list[str] | None,
    typer.Option(
        "--segment", metavar="PATTERN", help='A segment, or a pattern such as "*/wkcomp".'
    ),
]
SelectionsOption = Annotated[
    Path | None,
    typer.Option(
        "--selections", metavar="FILE", help="A review's workbook, with its selections edited."
    ),
]
FormatOption = Annotated[
    Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
]


def measure_override(measure: str | None) -> dict[str, dict[str, str]]:
    return {"data": {"measure": measure}} if measure else {}
