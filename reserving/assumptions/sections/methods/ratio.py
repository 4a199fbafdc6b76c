"""`[ratio]`: projecting one triangle as a ratio to another of its reserving class."""

from __future__ import annotations

from pydantic import Field

from reserving.assumptions.section import Period, Section
from reserving.assumptions.sections.selecting.expected import LossRatio


class RatioSettings(Section):
    to: str | None = None
    """The triangle that this one is a ratio to: a component such as "loss", or "gross". By default
    it is the losses for another component, and the gross for ceded or net losses."""
    ultimate: LossRatio | None = None
    """The ultimate ratio, where you state it in place of developing it."""
    origins: dict[Period, LossRatio] = Field(default_factory=dict)
    """The ultimate ratio of each origin that is named."""
