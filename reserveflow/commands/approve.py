import getpass
from typing import Annotated

import typer

from reserveflow.options import HERE, ProjectOption
from reserving.core.errors import UsageError
from warehouse.store.project import Project


def approve(
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is approved.")],
    version: Annotated[
        str | None,
        typer.Argument(
            help="2007Q4/v2, a run's id, or a date for its newest version. By default, the latest."
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who approves. By default, your login.")
    ] = None,
    project: ProjectOption = HERE,
) -> None:
    """Sign off a version. It stays current for its date until another is approved."""
    from reserveflow.console.terminal import command, say
    from reserveflow.console.version_status import show_standing
    from warehouse.database.refresh import refresh
    from warehouse.store import versions
    from warehouse.store.results import checked_file

    folder, name = Project.existing(project), _login() if by is None else by.strip()
    if not name or not reason.strip():
        raise UsageError("An approval says who and why. Give --by NAME and --reason TEXT.")
    if any("\ud800" <= letter <= "\udfff" for letter in name + reason):
        raise UsageError("--by or --reason is not valid UTF-8 text. Type it again.")
    with folder.writing():
        chosen = versions.find_version(folder, version, newest=True)
        for file in chosen.files:
            checked_file(folder, chosen, file)
        versions.approve(folder, chosen, name, reason.strip())
        say(f"Approved {chosen.name} (run {chosen.run_id}) as {name}.", "bold green")
        refresh(folder)
    show_standing(project, chosen.valuation_date, chosen.version)
    say(f"To put the approval on its report: {command('report', chosen.name, project=project)}")


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""
