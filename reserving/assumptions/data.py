"""`[data]`: how to read the input files."""

from __future__ import annotations

from reserving.assumptions.section import Section


class DataSettings(Section):
    """Only what the files do not say for themselves."""
