from pathlib import Path
from typing import Annotated

import typer

from reserveflow.options import HERE, ProjectOption
from warehouse.store.project import Project

_TEMPLATE = Path(__file__).parent.parent / "data" / "reserveflow.toml"


def init(
    folder: Annotated[Path | None, typer.Argument(help="The same as --project.")] = None,
    project: ProjectOption = HERE,
) -> None:
    """Start a project: an inbox and a commented reserveflow.toml. Nothing is overwritten."""
    from reserveflow.console.terminal import command, say

    made = Project.at(folder or project)
    made.inbox.mkdir(parents=True, exist_ok=True)
    if made.config.exists():
        say(f"Kept {made.config}.")
    else:
        made.config.write_bytes(_TEMPLATE.read_bytes())
        say(f"Wrote {made.config}.")
    say(f"Put your data in {made.inbox}, then: {command('run', project=folder or project)}")
