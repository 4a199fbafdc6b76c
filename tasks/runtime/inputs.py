"""What a run begins with: its files and assumptions, found, checked and then kept."""

from __future__ import annotations

import functools
import glob
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.csv_tables import with_csv_tables
from reserving.assumptions.layers import merge
from reserving.core.errors import DataNotReady, UsageError
from reserving.core.periods import parse_valuation_date
from reserving.data.cells import Source
from reserving.readers import data_files
from reserving.steps.names import check_names
from tasks.runtime import consent, databases
from tasks.runtime.own_files import suite_files
from tasks.runtime.own_methods import current_methods, method_sources
from warehouse.store.project import Project
from warehouse.store.runs import Role, RunRecord, StoredFile


@dataclass(frozen=True)
class Inputs:
    files: Mapping[Role, Sequence[Source]]
    assumptions: Assumptions
    as_of: date | None

    def keep(self, project: Project) -> RunRecord:
        """Copy the files into the store, and begin the record of a run on those copies."""
        files = [
            StoredFile(role, source.name, project.keep(source.path))
            for role, sources in self.files.items()
            for source in sources
        ]
        day = self.as_of.isoformat() if self.as_of else None
        # As JSON will give it back, so that a rerun sees just what this attempt sees.
        document = json.loads(json.dumps(self.assumptions.document, default=str))
        return RunRecord(files, document, self.assumptions.name, day)


class _Files(Mapping[Role, Sequence[Source]]):
    """Files by role. A database is not asked for its rows until the data is first wanted."""

    def __init__(
        self, on_disk: Mapping[Role, Sequence[Source]], fetch: Callable[[], list[Source]]
    ) -> None:
        self._on_disk, self._fetch = on_disk, functools.cache(fetch)

    def __getitem__(self, role: Role) -> Sequence[Source]:
        return [*self._on_disk[role], *(self._fetch() if role == "data" else ())]

    def __iter__(self) -> Iterator[Role]:
        return iter(self._on_disk)

    def __len__(self) -> int:
        return len(self._on_disk)


def find_inputs(
    project: Project,
    files: Sequence[str | Path] | None = None,
    as_of: str | date | None = None,
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    query_date: date | None = None,
) -> Inputs:
    """Find a run's inputs, and stop if any lacks the user's consent. The project is not changed.

    The data is `files` or, with none, the inbox and the database sources. Their queries are given
    `query_date`, by default `as_of`. `overrides` are assumptions laid over those of the file.
    """
    day = parse_valuation_date(as_of) if as_of else None
    path, assumptions = find_assumptions(project, config)
    tables = assumptions.csv_files
    if overrides:
        overrides, further = with_csv_tables(overrides, project.config.parent, "the changes")
        tables = list(dict.fromkeys([*tables, *further]))
        assumptions = Assumptions(merge(assumptions.document, overrides), assumptions.name)
        consent.accept_overrides(project, overrides)
    check_names(assumptions, current_methods(project))
    paths = expand(files) if files else data_files(project.inbox)
    paths = [data for data in paths if data.resolve() not in tables]
    sources = assumptions.shared.sources if "sources" in assumptions.document and not files else {}
    if not paths and not sources:
        raise DataNotReady(f"There is no data in {project.inbox}. Put files there, or name them.")
    found: dict[Role, Sequence[Source]] = {
        "data": named(paths, taken=[databases.file_name(name) for name in sources]),
        "assumptions": named([path, *tables] if path else tables),
        "reference": named(data_files(project.reference)),
        "suite": suite_files(project),
        **method_sources(project),
    }
    consent.require_consent_for_suites(project, found["suite"])
    if not sources:
        return Inputs(found, assumptions, day)
    consent.require_consent_for_queries(project, assumptions.document, assumptions.name)
    fetch = functools.partial(databases.fetch, sources, query_date or day)
    return Inputs(_Files(found, fetch), assumptions, day)


def find_assumptions(
    project: Project, config: str | Path | None
) -> tuple[Path | None, Assumptions]:
    """The file given or else the project's own, if there is one, and what it states."""
    path = Path(config) if config else project.config if project.config.exists() else None
    return path, Assumptions.load(path) if path else Assumptions()


def named(paths: Sequence[Path], taken: Sequence[str] = ()) -> list[Source]:
    """Give each file its own name or, where that is shared or `taken`, its whole path as given."""
    counts = Counter([*taken, *(path.name for path in paths)])
    return [Source(p.name if counts[p.name] == 1 else p.as_posix(), p) for p in paths]


def expand(files: Sequence[str | Path]) -> list[Path]:
    """The data files that some names stand for: files, folders, or patterns such as *.csv."""
    paths = []
    for path in (path for given in files for path in _matching(given)):
        if not path.exists():
            raise UsageError(f"There is no file {path}. Check its name and folder.")
        inside = data_files(path) if path.is_dir() else [path]
        if not inside:
            raise UsageError(f"The folder {path} holds no data files. Name one that does.")
        paths += inside
    return list({path.resolve(): path for path in paths}.values())


def _matching(given: str | Path) -> list[Path]:
    """The files that a name such as *.csv stands for. Windows' shells leave that to the program."""
    path = Path(given)
    if path.exists():
        return [path]
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    pattern = str(path).replace("[", "[[]")
    found = sorted(map(Path, glob.glob(pattern)))  # noqa: PTH207
    return [match for match in found if not match.name.startswith("~$")] or [path]
