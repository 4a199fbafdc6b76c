"""`[report]`: the review pack's headings, and what it calls material."""

from __future__ import annotations

from reserving.assumptions.section import Section, Share


class ReportSettings(Section):
    title: str | None = None
    units: str | None = None
    materiality: Share = 0.05
