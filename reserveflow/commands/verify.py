from typing import Annotated

import typer

from reserveflow.options import HERE, ProjectOption
from reserving.core.errors import ReserveFlowError, UsageError
from warehouse.store.project import Project


def verify(
    version: Annotated[
        str | None,
        typer.Argument(
            help="The version to recompute: 2007Q4/v2, a run's id, or a date for its current "
            "version. By default, the latest date's."
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Recompute every version.")] = False,
    files_only: Annotated[bool, typer.Option("--files-only", help="Recompute nothing.")] = False,
    rebuild: Annotated[
        bool,
        typer.Option("--rebuild", help="Restore damaged results and make warehouse.duckdb anew."),
    ] = False,
    project: ProjectOption = HERE,
) -> None:
    """Check the store's hashes and the warehouse, and recompute a version from its inputs."""
    from reserveflow.console.terminal import say
    from warehouse.database.audit import audit_store
    from warehouse.store.runs import unreadable_runs
    from warehouse.store.versions import all_versions, find_version

    if bool(version) + every + files_only > 1:
        raise UsageError("Give only one of a version, --all and --files-only.")
    folder = Project.existing(project)
    chosen = all_versions(folder)
    if version or (chosen and not every):
        chosen = [find_version(folder, version)] if version or not (files_only or rebuild) else []
    if rebuild:
        from tasks.runtime.restore import restore_all

        with folder.writing():
            restore_all(folder)
    checks, problems = audit_store(folder)
    if problems:
        raise ReserveFlowError("\n  ".join(["The store is not as it was written.", *problems]))
    say(f"The store is whole: {checks:,} files match their hashes.")
    for path in unreadable_runs(folder):
        say(f"{path} published nothing, and its record is damaged. It can be deleted.", "yellow")
    problems = _check_warehouse(folder, rebuild)
    for one in chosen:
        from tasks.services.recompute import recompute

        found = recompute(folder, one)
        code = "the same code" if found.same_code else "other code than published it"
        if found.differences:
            heading = f"{one.name} differs when recomputed with {code}:"
            problems.append("\n    ".join([heading, *found.differences]))
        else:
            say(f"{one.name} recomputed with {code}: all {found.figures:,} figures agree.")
    if problems:
        raise ReserveFlowError("\n  ".join(["Not verified.", *problems]))


def _check_warehouse(project: Project, rebuild: bool) -> list[str]:
    from reserveflow.console.terminal import say
    from warehouse.database.audit import audit_warehouse
    from warehouse.database.refresh import refresh

    if rebuild:
        with project.writing():
            refresh(project, rebuild=True)
        say(f"Rebuilt {project.database} from the store.")
        return []
    try:
        tables = audit_warehouse(project)
    except ReserveFlowError as error:
        return [str(error)]
    if tables is None:
        say("The warehouse was not checked: another release wrote it, and it cannot be replaced.")
        return []
    if tables:
        names = ", ".join(tables[:5]) + (" and more" if tables[5:] else "")
        return [
            f"{project.database} differs from the store in {names}. It was changed, or is "
            "behind. `reserveflow verify --rebuild` makes it again."
        ]
    say("The warehouse holds what the store holds.")
    return []
