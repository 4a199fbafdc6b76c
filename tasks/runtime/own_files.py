"""The project's own suites and methods, as they are on disk today."""

from __future__ import annotations

from pathlib import Path

from reserving.data.cells import Source
from warehouse.store.project import Project


def suite_files(project: Project) -> list[Source]:
    return [Source(path.name, path) for path in _files(project.suites, "*.json")]


def method_files(project: Project) -> list[Source]:
    """A file that never mentions reserveflow cannot declare a method, so is passed over."""
    return [
        Source(f"methods/{path.name}", path)
        for path in _files(project.root / "methods", "*.py")
        if b"reserveflow" in path.read_bytes()
    ]


def _files(folder: Path, pattern: str) -> list[Path]:
    """macOS leaves a "._" twin beside each file that it zips or copies to a share."""
    paths = sorted(folder.glob(pattern))
    return [path for path in paths if path.is_file() and not path.name.startswith("._")]
