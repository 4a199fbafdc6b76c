"""Which files hold data, and opening one by what is in it rather than by its name."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from reserving.readers.base import limits
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Sheet
from reserving.readers.formats.parquet import ParquetSheet
from reserving.readers.formats.text_files import TextSheet
from reserving.readers.formats.workbooks import workbook_sheets

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")


def data_files(folder: Path) -> list[Path]:
    """The data files directly in a folder, by name. Hidden and lock files are not data."""
    if not folder.is_dir():
        return []
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in SUFFIXES
        and not path.name.startswith((".", "~"))
        and path.is_file()
    )


def open_sheets(path: Path, context: Context) -> Iterator[Sheet]:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise context.refusal(f"the file cannot be read: {error.strerror}.") from None
    limits.enforce(context.place, size, limits.FILE_BYTES, "bytes", "Split the file.")
    if not size:
        raise context.refusal("the file is empty. Export it again, or remove it.")
    if start == b"PAR1":
        yield ParquetSheet(path, context)
    elif start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        yield from workbook_sheets(path, context)
    else:
        yield TextSheet(path, context)
