"""`[berquist_sherman]`: restating past case reserves."""

from __future__ import annotations

from reserving.assumptions.section import Section
from reserving.assumptions.sections.selecting.expected import Trend


class BerquistShermanSettings(Section):
    severity_trend: Trend | None = None
    """The yearly trend by which past case reserves are restated. By default it is the trend in paid
    losses per closed claim."""
