"""`[simulation]`: random draws."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from reserving.assumptions.section import Count, Section


class SimulationSettings(Section):
    draws: Annotated[Count, Field(ge=10, le=1_000_000)] = 1000
    """How many outcomes are simulated."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The seed of the random draws. The same seed gives the same figures."""
