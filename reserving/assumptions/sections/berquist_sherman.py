"""`[berquist_sherman]`: restating past case reserves."""

from __future__ import annotations

from reserving.assumptions.section import Section
from reserving.assumptions.sections.expected import Trend


class BerquistShermanSettings(Section):
    severity_trend: Trend | None = None
