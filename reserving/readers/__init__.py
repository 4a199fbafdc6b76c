"""Readers: users' files, in the shapes that actuaries keep them, as cells.

A file is opened by `formats`, its tables are found by `layouts`, each table becomes cells in
`interpretation`, and `combining` settles what the tables mean together. `values` reads single
dates, numbers and headings, and `base` has what all of them share.
"""

from reserving.readers.formats.files import data_files
from reserving.readers.formats.parquet import write_frame

__all__ = ["data_files", "write_frame"]
