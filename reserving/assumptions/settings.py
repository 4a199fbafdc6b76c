"""The sections of reserveflow.toml. Adding one takes a file and a line here."""

from __future__ import annotations

from pydantic import Field

from reserving.assumptions.checks import ChecksSettings
from reserving.assumptions.data import DataSettings
from reserving.assumptions.section import Section


class Settings(Section):
    """Every assumption as it applies to one segment."""

    data: DataSettings = Field(default_factory=DataSettings)
    checks: ChecksSettings = Field(default_factory=ChecksSettings)


PROJECT_WIDE = ("data",)
"""Sections that cannot differ by segment."""

BY_ROW = ("data", "checks", "selection", "reason")
"""Sections that may differ within a batch. All others are the same for each of its segments."""
