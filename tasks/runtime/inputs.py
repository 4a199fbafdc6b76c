"""What a run begins with: its files and assumptions, found, checked and then kept."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.core.errors import DataNotReady, UsageError
from reserving.core.periods import parse_valuation_date
from reserving.data.cells import Source
from reserving.readers import data_files
from reserving.steps.names import check_names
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


def find_inputs(
    project: Project,
    files: Sequence[str | Path] | None = None,
    as_of: str | date | None = None,
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Inputs:
    """`overrides` are assumptions laid over those of the file. Nothing is written."""
    day = parse_valuation_date(as_of) if as_of else None
    path, assumptions = find_assumptions(project, config)
    if overrides:
        assumptions = Assumptions(merge(assumptions.document, overrides), assumptions.name)
    check_names(assumptions, current_methods(project))
    paths = _expand(files) if files else data_files(project.inbox)
    if not paths:
        raise DataNotReady(f"There is no data in {project.inbox}. Put files there, or name them.")
    found: dict[Role, Sequence[Source]] = {
        "data": named(paths),
        "assumptions": named([path] if path else []),
        "reference": named(data_files(project.reference)),
        "suite": named(sorted(project.suites.glob("*.json"))),
        **method_sources(project),
    }
    return Inputs(found, assumptions, day)


def find_assumptions(
    project: Project, config: str | Path | None
) -> tuple[Path | None, Assumptions]:
    """The file given or else the project's own, if there is one, and what it states."""
    path = Path(config) if config else project.config if project.config.exists() else None
    return path, Assumptions.load(path) if path else Assumptions()


def named(paths: Sequence[Path]) -> list[Source]:
    """Files go by their own name or, where two share one, by their whole path as given."""
    counts = Counter(path.name for path in paths)
    return [Source(p.name if counts[p.name] == 1 else p.as_posix(), p) for p in paths]


def _expand(files: Sequence[str | Path]) -> list[Path]:
    paths = []
    for path in map(Path, files):
        if not path.exists():
            raise UsageError(f"There is no file {path}. Check its name and folder.")
        inside = data_files(path) if path.is_dir() else [path]
        if not inside:
            raise UsageError(f"The folder {path} holds no data files. Name one that does.")
        paths += inside
    return list({path.resolve(): path for path in paths}.values())
