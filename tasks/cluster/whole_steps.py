"""Reading, checking and reporting, each as one job that a worker can do without the project.

With no cluster they are simply called, and nothing is copied.
"""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from expectations.inputs import check_inputs
from reserving.assumptions import Assumptions
from reserving.core.results import Result
from reserving.data.cells import Cells, Source
from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import ReportData
from reserving.steps.step import each_job
from tasks.story.pages import Page, version_pages
from warehouse.packs.report_data import NotSent
from warehouse.packs.writing import PackFiles, render_pack
from warehouse.staging import ingest as staging

_MOST_BYTES_SENT = 200_000_000
"""Larger files are read where they are: sending them would take more memory than reading them."""


def read(files: Sequence[Source], as_of: date | None, assumptions: Assumptions) -> Result[Cells]:
    # Reading says what is wrong with a file that is missing.
    sizes = [file.path.stat().st_size for file in files if file.path.is_file()]
    if len(sizes) < len(files) or sum(sizes) > _MOST_BYTES_SENT:
        return staging.ingest(files, as_of, assumptions)
    (result,) = each_job(staging.ingest, [(_portable(files), as_of, assumptions)])
    return result


def check(
    cells: Cells, assumptions: Assumptions, earlier: pd.DataFrame | None, suites: Sequence[Source]
) -> pd.DataFrame:
    """The findings on the data."""
    (result,) = each_job(_check, [(cells, assumptions, earlier, _portable(suites))])
    return result.value


def write_up(published: ReportData, name: str) -> tuple[PackFiles, list[Page]]:
    """A version's review pack, and its pages for Prefect's UI."""
    try:
        (result,) = each_job(_write_up, [(published, name)])
    except NotSent:
        result = _write_up(published, name)
    return result.value


def _check(*arguments: Any) -> Result[pd.DataFrame]:
    return Result(check_inputs(*arguments))


def _write_up(published: ReportData, name: str) -> Result[tuple[PackFiles, list[Page]]]:
    figures = Figures(published)
    return Result((render_pack(figures), version_pages(figures, name)))


@dataclass(frozen=True)
class _PortableSource(Source):
    """A file whose bytes go with it to another process, where it is a temporary file."""

    folder: tempfile.TemporaryDirectory[str] | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrive, (self.name, self.path.read_bytes())


def _portable(files: Sequence[Source]) -> list[Source]:
    return [_PortableSource(file.name, file.path) for file in files]


def _arrive(name: str, content: bytes) -> _PortableSource:
    folder = tempfile.TemporaryDirectory(prefix="reserveflow-", ignore_cleanup_errors=True)
    path = Path(folder.name) / "source"
    path.write_bytes(content)
    return _PortableSource(name, path, folder)
