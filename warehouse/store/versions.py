"""Published versions and their approvals. Each comes to exist at one moment: as its file does."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from reserving.core.errors import UsageError
from reserving.core.periods import parse_valuation_date
from warehouse.disk.files import DamagedRecord, read_json, text_hash, write_json
from warehouse.store.project import Project
from warehouse.store.runs import now

_NAME = re.compile(r"(.*?)(?:[ /:@]*v(\d{1,9}))?", re.IGNORECASE | re.DOTALL)
_VERSION_FILE = re.compile(r"\d{4}-\d\d-\d\d/v\d+\.json")
_LISTED = 8


@dataclass(frozen=True)
class Version:
    """A published set of results for a valuation date.

    `identity` is a hash of the data, assumptions, code and the valuations before it. `provenance`
    is that of the run's record. `files` gives each result's hash, by its path in the run's folder.
    """

    valuation_date: str
    version: int
    run_id: str
    published_at: str
    identity: str
    provenance: str
    files: dict[str, str]

    @property
    def name(self) -> str:
        """The version's name, as commands take it and as its report's folder is named."""
        return f"{self.valuation_date}/v{self.version}"

    def path(self, project: Project) -> Path:
        return project.store / "versions" / f"{self.name}.json"

    def commit(self, project: Project) -> None:
        write_json(self.path(project), asdict(self))


@dataclass(frozen=True)
class Approval:
    """A sign-off. `version_hash` is that of the version's file, which holds every result's."""

    valuation_date: str
    version: int
    run_id: str
    approved_by: str
    approved_at: str
    reason: str
    version_hash: str


def all_versions(project: Project) -> list[Version]:
    """The published versions, by valuation date and then by number."""
    found = (_read_version(project, path) for path in _version_files(project))
    return sorted(found, key=lambda version: (version.valuation_date, version.version))


def all_approvals(project: Project) -> list[Approval]:
    """The approvals, in the order in which they were given, whatever the clocks said."""
    return [read_json(path, Approval) for path in _approval_files(project)]


def current_versions(project: Project) -> dict[str, Version]:
    """For each valuation date, in order, the version last approved or else the newest."""
    approved = {approval.valuation_date: approval.run_id for approval in all_approvals(project)}
    return {
        version.valuation_date: version
        for version in all_versions(project)
        if approved.get(version.valuation_date, version.run_id) == version.run_id
    }


def approve(project: Project, version: Version, by: str, reason: str) -> None:
    """Record an approval. Earlier ones are kept. Needs the lock."""
    number = max((int(path.stem) for path in _approval_files(project)), default=0) + 1
    stamp = (version.valuation_date, version.version, version.run_id)
    approval = Approval(*stamp, by, now(), reason, text_hash(version.path(project)))
    write_json(project.store / "approvals" / f"{number:06}.json", asdict(approval))


def version_of(versions: Iterable[Version], run_id: str) -> Version | None:
    return next((version for version in versions if version.run_id == run_id), None)


def find_version(project: Project, name: str | None, newest: bool = False) -> Version:
    """The version named by `2007Q4/v2`, a run's id, a date, or None for the latest date.

    A date alone gives its current version or, if asked for, its `newest`.
    """
    versions = all_versions(project)
    if not versions:
        raise UsageError(f"Nothing is published in {project.root}. Use `reserveflow run` first.")
    name = (name or versions[-1].valuation_date).strip()
    if found := version_of(versions, name):
        return found
    match = _NAME.fullmatch(name)
    assert match is not None
    try:
        day = parse_valuation_date(match[1]).isoformat()
    except UsageError:
        raise UsageError(
            f"{name!r} names no version. Give a valuation date (2007Q4 or 2007-12-31), a date and "
            "a number (2007Q4/v2), or the id of a run that published."
        ) from None
    own = [version for version in versions if version.valuation_date == day]
    wanted = [version for version in own if not match[2] or version.version == int(match[2])]
    if not wanted:
        names = ", ".join(version.name for version in (own or versions)[-_LISTED:])
        raise UsageError(f"There is no version {name}. The latest are {names}.")
    return wanted[-1] if match[2] or newest else current_versions(project).get(day, wanted[-1])


def version_before(project: Project, version: Version) -> Version:
    """The same date's previous version, or else the current one of the date before."""
    day = version.valuation_date
    own = [v for v in all_versions(project) if v.valuation_date == day]
    earlier = [v for v in current_versions(project).values() if v.valuation_date < day]
    earlier += own[: own.index(version)]
    if not earlier:
        raise UsageError(f"Nothing comes before {version.name}. Name two versions to compare.")
    return earlier[-1]


def count_records(project: Project) -> int:
    """How many versions and approvals the store has."""
    return len(_version_files(project)) + len(_approval_files(project))


def _version_files(project: Project) -> list[Path]:
    """The versions' files, leaving out strays such as "v1 - Copy.json"."""
    paths = project.store.glob("versions/*/v*.json")
    return [path for path in paths if _VERSION_FILE.fullmatch(f"{path.parent.name}/{path.name}")]


def _read_version(project: Project, path: Path) -> Version:
    """Read a version, whose date and run must not lead to a path outside the store."""
    version = read_json(path, Version)
    if version.path(project) != path or not re.fullmatch(r"[\w-]+", str(version.run_id)):
        raise DamagedRecord(
            f"{path} is not the record of the version that it is named for. Restore it from a "
            "backup or, if it is a copy of another version, remove it."
        )
    return version


def _approval_files(project: Project) -> list[Path]:
    return sorted(project.store.glob(f"approvals/{'[0-9]' * 6}.json"))
