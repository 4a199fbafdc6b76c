"""Readers: users' files, in the shapes that actuaries keep them, as cells."""

from reserving.readers.files import data_files, write_frame

__all__ = ["data_files", "write_frame"]
