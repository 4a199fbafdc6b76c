"""Ingesting small files written in the test."""

import tempfile
from pathlib import Path

import pandas as pd
import xlsxwriter

from reserving.assumptions import Assumptions
from reserving.core.periods import parse_valuation_date
from reserving.data.cells import Source
from reserving.readers import write_frame
from warehouse.staging.ingest import ingest

SMALL = """origin,age_months,paid
2001,12,1000
2001,24,1500
2001,36,1650
2002,12,1100
2002,24,1700
2003,12,1200
"""
SMALL_PAID = {
    "2001-01": {12: 1000, 24: 1500, 36: 1650},
    "2002-01": {12: 1100, 24: 1700},
    "2003-01": {12: 1200},
}


def read(files, config="", as_of=None):
    """`files` is one content, or several by name: text, bytes, a path, a frame or sheets."""
    if not isinstance(files, dict):
        files = {files.name if isinstance(files, Path) else "data.csv": files}
    with tempfile.TemporaryDirectory() as folder:
        sources = [
            Source(name, _save(content, Path(folder) / str(number)))
            for number, (name, content) in enumerate(files.items())
        ]
        return ingest(sources, as_of and parse_valuation_date(as_of), Assumptions.parse(config))


def _save(content, path):
    if isinstance(content, Path):
        return content
    if isinstance(content, pd.DataFrame):
        write_frame(content, path)
    elif isinstance(content, dict):
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
            for name, rows in content.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def triangle(result, measure="paid", segment="all"):
    """One measure as {origin: {age: amount}}."""
    cells = result.value.cells
    found = {}
    for cell in cells[(cells["segment"] == segment) & cells[measure].notna()].itertuples():
        found.setdefault(f"{cell.origin:%Y-%m}", {})[cell.age_months] = getattr(cell, measure)
    return found


def figures(result):
    return result.value.cells.drop(columns=["file", "row"])


def segments(result):
    return result.value.segments["segment"].tolist()


def notes(result, rule):
    found = result.tables["findings"]
    return " ".join(found["message"][found["rule"] == rule])
