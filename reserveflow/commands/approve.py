import getpass
from typing import Annotated

import typer

from reserveflow.options import HERE, ProjectOption
from reserving.core.errors import ReserveFlowError, UsageError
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
    """Sign off a version and rewrite its pack. It stays current until another is approved."""
    from reserveflow.console.terminal import command, say
    from reserveflow.console.version_status import show_edits_not_kept, show_pack, show_standing
    from reserving.reports.content.figures import Figures
    from reserving.reports.content.story.fast_close import cautions
    from warehouse.database.refresh import refresh
    from warehouse.packs.report_data import report_data
    from warehouse.packs.writing import write_pack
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
    show_edits_not_kept(project, chosen.run_id)
    try:
        with report_data(folder, chosen.run_id) as published:
            for caution in cautions(Figures(published)):
                say(caution, "yellow")
            pack = write_pack(folder, published)
    except (OSError, ReserveFlowError) as error:
        again = command("report", chosen.name, project=project)
        say(f"The approval stands, but its pack could not be rewritten: {error}", "yellow")
        say(f"To write it: {again}")
    else:
        show_pack(pack)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""
