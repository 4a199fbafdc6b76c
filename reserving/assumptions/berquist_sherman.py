"""`[berquist_sherman]`: restating past case reserves."""

from __future__ import annotations

from reserving.assumptions.expected import Trend
from reserving.assumptions.section import Section


class BerquistShermanSettings(Section):
    severity_trend: Trend | None = None
