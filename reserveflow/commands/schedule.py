import os
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from reserveflow.options import HERE, ProjectOption
from reserving.core.errors import UsageError
from warehouse.store.project import Project

CRON = "0 6 10 1,4,7,10 *"


def schedule(
    cron: Annotated[
        str, typer.Option(metavar="TEXT", help="When: by default 06:00 on a quarter's tenth day.")
    ] = CRON,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="Such as Europe/Zurich.")] = "UTC",
    wait_hours: Annotated[float, typer.Option(min=0, help="How long to wait for the data.")] = 120,
    retry_minutes: Annotated[float, typer.Option(min=0.01, help="How often to look for it.")] = 30,
    allow_stale: Annotated[
        bool, typer.Option("--allow-stale", help="Publish even if some segments end earlier.")
    ] = False,
    name: Annotated[str, typer.Option(help="The deployment's name: one a project.")] = "quarterly",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The local server's port.")] = 4200,
    project: ProjectOption = HERE,
) -> None:
    """Review the inbox every quarter, until stopped. Starts a Prefect server if none is set."""
    from reserveflow.console.terminal import say
    from reserving.steps.names import check_names
    from tasks.runtime import consent
    from tasks.runtime.databases import require_variables
    from tasks.runtime.inputs import find_assumptions
    from tasks.runtime.own_files import suite_files
    from tasks.runtime.own_methods import current_methods

    folder = Project.at(project)
    if not folder.root.is_dir():
        raise UsageError(f"There is no folder {folder.root}. `reserveflow init` makes a project.")
    # What would stop a run months from now stops this now.
    _, assumptions = find_assumptions(folder, None)
    check_names(assumptions, current_methods(folder))
    consent.require_consent_for_suites(folder, suite_files(folder))
    consent.require_consent_for_cluster(folder, assumptions.document, assumptions.name)
    consent.require_consent_for_queries(folder, assumptions.document, assumptions.name)
    if "sources" in assumptions.document:
        require_variables(assumptions.shared.sources)
    try:
        ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise UsageError(f"{timezone!r} is not a time zone. Write it like Europe/Zurich.") from None
    if not name.strip() or set(name) & set("/%&><"):
        raise UsageError(f"Prefect does not take the name {name!r}. Use letters, digits and -.")
    # Here Prefect's log is the only news of the runs.
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"

    from deployments.serve import serve_quarterly
    from tasks.server.connection import password_file

    def ready(url: str) -> None:
        say(f"Serving quarterly-review/{name} for {folder.root} at {cron!r}, {timezone}.", "bold")
        say(f"Prefect's UI: {url.removesuffix('/').removesuffix('/api')}")
        if path := password_file(url):
            say(f"Its password is the text in {path}")
        say("Ctrl+C stops it.")

    parameters = {
        "project": str(folder.root),
        "timezone": timezone,
        "wait_hours": wait_hours,
        "retry_minutes": retry_minutes,
        "allow_stale": allow_stale,
    }
    serve_quarterly(name, cron, parameters, port, ready)
