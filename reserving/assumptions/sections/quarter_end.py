"""`[quarter_end]`: valuations that fall inside an origin period or between a triangle's ages."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Section


class QuarterEndSettings(Section):
    interpolation: Literal["weibull", "exponential", "linear"] = "weibull"
    ultimate: Literal["earned", "full_period"] = "earned"
    premium: Literal["infer", "to_date", "full_period"] = "infer"
    step_months: Literal[1, 3, 6, 12] | None = None
