from typing import Annotated

import typer

from reserveflow.options import HERE, AsOf, Config, ProjectOption


def workbench(
    as_of: AsOf = None,
    config: Config = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. By default, a free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    project: ProjectOption = HERE,
) -> None:
    """Make selections in your browser, with the reserve in view, then save and publish them."""
    import sys

    from reserveflow.console.terminal import say
    from reserveflow.workbench.launch import listening, open_in_browser
    from reserveflow.workbench.sitting import open_sitting

    with open_sitting(project, as_of, config) as sitting, listening(sitting, port) as server:
        say(f"The workbench for {sitting.baseline.version.name} is at", "bold")
        say(server.address, "cyan")
        say("The address holds its secret, so keep it to yourself. Ctrl+C stops the workbench.")
        sys.stdout.flush()
        if browser:
            open_in_browser(server.address)
        server.wait()
    if sitting.publishing.is_running:
        say("Publishing was interrupted. `reserveflow rerun` finishes it.", "yellow")
    if sitting.unsaved():
        say("Your unsaved edits are kept, and will be there when you open the workbench again.")
