"""Review packs on disk: reports/<valuation date>/v<version>/."""

from __future__ import annotations

import contextlib
import itertools
import re
import shutil
import tempfile
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import ReportData
from warehouse.disk.files import PARTIAL, file_hash, hash_of, put_in_place, write_bytes
from warehouse.store.project import Project

PAGE, WORKBOOK = "report.html", "workbook.xlsx"
PackFiles = dict[str, bytes]
"""The content of each of a pack's files, by its name."""
_ABANDONED_SECONDS = 3600
_WRITTEN = ".written"
"""The hashes of the workbooks as they were written. One with another hash holds someone's work."""


@dataclass(frozen=True)
class Pack:
    page: Path
    workbook: Path


def pack_folder(
    project: Project, valuation_date: date, version: int, chosen: Sequence[str] | None = None
) -> Path:
    """An extract has a folder inside the whole pack's, whose name is safe on every system."""
    folder = project.reports / valuation_date.isoformat() / f"v{version}"
    if chosen is None:
        return folder
    name = re.sub(r"[^A-Za-z0-9]+", "-", chosen[0])[:40].strip("-") if len(chosen) == 1 else ""
    return folder / "segments" / f"{name or len(chosen)}-{hash_of(list(chosen))[:8]}"


def is_complete(folder: Path) -> bool:
    return (folder / PAGE).exists() and (folder / WORKBOOK).exists()


def write_pack(project: Project, report_data: ReportData) -> Pack:
    """Write a version's report and workbook in its folder."""
    folder = pack_folder(
        project, report_data.valuation_date, report_data.run["version"], report_data.chosen
    )
    return install_pack(folder, render_pack(Figures(report_data)))


def render_pack(figures: Figures) -> PackFiles:
    from reserving.reports.content.story.attention import attention
    from reserving.reports.page.html import write_page
    from reserving.reports.workbook.sheets import write_workbook

    flagged = attention(figures)
    with tempfile.TemporaryDirectory(prefix="reserveflow-") as folder:
        write_page(figures, flagged, Path(folder) / PAGE)
        write_workbook(figures, flagged, Path(folder) / WORKBOOK)
        return {name: (Path(folder) / name).read_bytes() for name in (PAGE, WORKBOOK)}


def install_pack(folder: Path, files: PackFiles) -> Pack:
    """A new folder appears whole or not at all. In an old one, each file is replaced whole."""
    draft = folder.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}")
    draft.mkdir(parents=True)
    _clear_drafts(folder.parent)
    try:
        for name, content in files.items():
            (draft / name).write_bytes(content)
        target = folder if folder.exists() else draft
        pack = _install(draft, target)
        if target is draft:
            draft.rename(folder)
        return Pack(folder / PAGE, folder / pack.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _clear_drafts(parent: Path) -> None:
    """Remove what killed commands left. A recent draft may be another command's, in hand."""
    for draft in parent.glob(f".*{PARTIAL}"):
        with contextlib.suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def _install(draft: Path, folder: Path) -> Path:
    """The workbook takes the first name that holds no edited one, and none open in Excel."""
    record = folder / _WRITTEN
    written = set(record.read_text(errors="replace").split()) if record.exists() else set()
    write_bytes(record, "\n".join(sorted({*written, file_hash(draft / WORKBOOK)})).encode())
    put_in_place(draft / PAGE, folder / PAGE)
    for number in itertools.count(1):
        path = folder / WORKBOOK.replace(".", f"-{number}." if number > 1 else ".")
        if folder is draft or not path.exists():
            put_in_place(draft / WORKBOOK, path)
            break
        with contextlib.suppress(PermissionError):
            if file_hash(path) in written:
                put_in_place(draft / WORKBOOK, path)
                break
    return path
