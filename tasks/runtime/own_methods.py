"""The user's own methods: found in the project and in packages, kept with a run, and loaded."""

from __future__ import annotations

from collections.abc import Sequence

from reserving.core.errors import UsageError
from reserving.data.cells import Source
from reserving.methods.method import Method
from reserving.methods.own.loading import installed_methods, methods_in
from reserving.methods.own.projection import with_own_methods
from tasks.runtime.consent import trusted_code
from tasks.runtime.own_files import method_files
from warehouse.disk.files import file_hash
from warehouse.store.project import Project
from warehouse.store.runs import Role, RunRecord

METHOD_ROLES: tuple[Role, ...] = ("method", "installed_method")


def method_sources(project: Project) -> dict[Role, Sequence[Source]]:
    """The source of every own method that a new run would use, to be kept with it."""
    installed = {name: path for one in installed_methods() for name, path in one.files.items()}
    return {
        "method": method_files(project),
        "installed_method": [Source(name, path) for name, path in installed.items()],
    }


def current_methods(project: Project) -> dict[str, Method]:
    """The built-in methods, those in the project's folder today, and those installed today."""
    sources = method_sources(project)
    return _load(project, sources["method"], sources["installed_method"])


def methods_of_run(project: Project, record: RunRecord) -> dict[str, Method]:
    """The built-in methods, and the user's own just as they were when a run began."""
    for file in record.files:
        if file.role in METHOD_ROLES:
            file.check(project)
    return _load(project, *(record.sources(project, role) for role in METHOD_ROLES))


def _load(
    project: Project, files: Sequence[Source], packaged: Sequence[Source]
) -> dict[str, Method]:
    """A project's files run from the given copies. A package must be installed as it was kept."""
    own = [m for name, code in trusted_code(project, files).items() for m in methods_in(code, name)]
    if packaged:
        kept = {source.name: source.path for source in packaged}
        installed = [one for one in installed_methods() if one.files.keys() & kept.keys()]
        now = {name: path for one in installed for name, path in one.files.items()}
        for name, path in kept.items():
            if name not in now or file_hash(now[name]) != file_hash(path):
                raise UsageError(
                    f"The installed method in {name} has changed or gone since this run began. "
                    f"Install that package as it was (the file is kept as {path}), or make a new "
                    "version with `reserveflow run`."
                )
        own += [one.method for one in installed]
    return with_own_methods(own)
