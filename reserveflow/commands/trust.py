from typing import Annotated

import typer

from reserveflow.options import HERE, Config, ProjectOption
from reserving.core.errors import UsageError
from warehouse.store.project import Project


def trust(
    show: Annotated[
        bool, typer.Option("--show", help="Print what needs consent in full, and record nothing.")
    ] = False,
    withdraw: Annotated[
        bool, typer.Option("--revoke", help="Withdraw every consent given for this project.")
    ] = False,
    config: Config = None,
    project: ProjectOption = HERE,
) -> None:
    """Agree to the code and network addresses in a project, exactly as they now stand."""
    from reserveflow.console.terminal import say
    from tasks.runtime.consent import requests_in_project
    from tasks.runtime.inputs import find_assumptions
    from warehouse.store.trust import grant, is_trusted, revoke

    folder = Project.at(project)
    if show and withdraw:
        raise UsageError("Give only one of --show and --revoke.")
    if withdraw:
        say(f"Consents withdrawn for {folder.root}: {revoke(folder.root)}.")
        return
    if not folder.root.is_dir():
        raise UsageError(f"There is no folder {folder.root}. Give the project's with --project.")
    _, assumptions = find_assumptions(folder, config)
    requests = requests_in_project(folder, assumptions.document, assumptions.name)
    if not requests:
        say(f"{folder.root} is plain data: nothing in it needs your consent.")
        return
    if not show:
        grant(folder.root, requests)
    for request in requests:
        state = "Trusted" if is_trusted(folder.root, request) else "Not trusted"
        say(f"{state}: {request.place} {request.effect}.", "bold" if show else "")
        if show:
            lines = request.content.decode(errors="backslashreplace").expandtabs().splitlines()
            say("".join(f"    {line}\n" for line in lines))
    if not show:
        say("Any change to these needs your consent again. `reserveflow trust --show` prints them.")
