"""Readers: users' files, in the shapes that actuaries keep them, as cells."""

from reserving.readers.formats.files import data_files
from reserving.readers.formats.parquet import write_frame

__all__ = ["data_files", "write_frame"]
