"""`[quarter_end]`: valuations that fall inside an origin period or between a triangle's ages."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Section


class QuarterEndSettings(Section):
    interpolation: Literal["weibull", "exponential", "linear"] = "weibull"
    """The curve that gives the share developed between two of a pattern's ages."""
    ultimate: Literal["earned", "full_period"] = "earned"
    """Whether the ultimate of a part-earned origin covers the part earned so far, or all of it."""
    premium: Literal["infer", "to_date", "full_period"] = "infer"
    """Whether the data's premium for a part-earned origin is that earned to date, or that of the
    whole period. By default this is inferred from how the premium grows."""
    step_months: Literal[1, 3, 6, 12] | None = None
    """The months between the triangle's ages. By default, the gap between valuations that covers
    most of the history."""
