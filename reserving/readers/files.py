"""Which files hold data, and a DataFrame as one of them."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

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


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """Save a DataFrame as Parquet that reads as the table it prints as."""
    frame.rename(columns=str).to_parquet(path)
