"""`[report]`: the review pack's headings, and what it calls material."""

from __future__ import annotations

from reserving.assumptions.section import Section, Share


class ReportSettings(Section):
    title: str | None = None
    """The heading of the report and the workbook. By default, "Loss reserve review"."""
    units: str | None = None
    """A label for the amounts, such as "$ thousands". It scales nothing."""
    materiality: Share = 0.05
    """The share of a segment's reserve above which an amount needs a reviewer's attention."""
