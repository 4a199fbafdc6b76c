from pathlib import Path
from typing import Annotated

import typer

from reserveflow.options import HERE, AsOf, FormatOption, ProjectOption, Segments, SelectionsOption
from warehouse.store.project import Project


def what_if(
    segment: Segments = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A change, such as tail.paid=1.05 or treaties.1.share=0.3.",
        ),
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A whole set of assumptions to try."),
    ] = None,
    selections: SelectionsOption = None,
    as_of: AsOf = None,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Show the effect of other assumptions by driver, publishing nothing.

    With no --set, --config or --selections, it tries reserveflow.toml as it now stands.
    """
    from reserveflow.console.impact import show_impact
    from reserving.steps.what_if import parse_changes
    from tasks.services.what_if import try_assumptions

    overrides = parse_changes(changes) if changes else None
    trial = try_assumptions(
        Project.at(project), segment or [], as_of, config, overrides, selections
    )
    show_impact(trial, form)
