"""Published versions. Writing a version's file is the one moment at which it comes to exist."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from warehouse.files import read_json, write_json
from warehouse.project import Project


@dataclass(frozen=True)
class Version:
    """`identity` covers data, assumptions, code and the valuations before it. `files` gives the
    hash of each result, by its path in the run's folder.
    """

    valuation_date: str
    version: int
    run_id: str
    published_at: str
    identity: str
    files: dict[str, str]

    def path(self, project: Project) -> Path:
        return project.store / "versions" / self.valuation_date / f"v{self.version}.json"

    def commit(self, project: Project) -> None:
        write_json(self.path(project), asdict(self))


def all_versions(project: Project) -> list[Version]:
    """By valuation date, then version."""
    found = (Version(**read_json(path)) for path in project.store.glob("versions/*/v*.json"))
    return sorted(found, key=lambda version: (version.valuation_date, version.version))


def current_versions(project: Project) -> dict[str, Version]:
    """The version that stands for each valuation date, in date order."""
    return {version.valuation_date: version for version in all_versions(project)}


def version_of(versions: Iterable[Version], run_id: str) -> Version | None:
    return next((version for version in versions if version.run_id == run_id), None)
