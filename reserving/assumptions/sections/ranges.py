"""`[ranges]`: the range models."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from reserving.assumptions.section import Measure, Number, Section

Process = Literal["gamma", "odp", "negative_binomial"]


class RangeSettings(Section):
    model: str = "selected"
    """The range model behind roll-ups, margins, emergence and risk transfer."""
    measure: Measure | None = None
    """The triangle for the models that use only one. By default paid, unless the selection rests on
    reported losses alone."""
    process: Process = "gamma"
    """The bootstrap's process error."""
    hindsight_source: Literal["longest", "selected", "carried"] = "longest"
    """Which past ultimates the hindsight model studies. "longest" takes whichever has more
    revisions."""
    hindsight_bias: bool = True
    """Whether the hindsight model keeps the drift of past revisions, as well as their spread."""
    commutation_reserve: Number | None = None
    """The reserve that `commutation_price` starts from. By default the carried one, or else the
    selected."""
    emergence_tail: Annotated[Number, Field(gt=0, lt=0.5)] = 0.025
    """Emergence is flagged if its percentile is this close to either end."""
