"""`[ulae]`: the reserve for unallocated loss adjustment expenses."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reserving.assumptions.section import Count, NonNegative, Number, Section, Share
from reserving.assumptions.sections.close.currency import Code

_OTHER_NAMES = {"generalized": "generalised", "conger_nolibos": "generalised"}
_Year = Annotated[int, Field(ge=1800, le=2999)]


def _method(value: Any) -> Any:
    return _OTHER_NAMES.get(value, value) if isinstance(value, str) else value


class UlaeSettings(Section):
    method: Annotated[
        Literal["classical", "kittel", "generalised", "none"], BeforeValidator(_method)
    ] = "classical"
    """How the ratio is measured and applied. "generalised" is Conger and Nolibos's method, and
    "none" gives a class no ULAE."""
    ratio: NonNegative | None = None
    """ULAE as a ratio to losses, such as 0.05. It wins over `paid`."""
    paid: dict[_Year, NonNegative] = Field(default_factory=dict)
    """ULAE paid by calendar year, from which the ratio is measured. Classes that are given the same
    table share one ratio."""
    years: Count | None = None
    """How many of the latest complete years of `paid` the ratio is measured on. By default, all."""
    paid_losses: dict[_Year, Number] = Field(default_factory=dict)
    """Losses paid by calendar year. By default they come from the triangles."""
    incurred_losses: dict[_Year, Number] = Field(default_factory=dict)
    """Losses incurred by calendar year, for Kittel's ratio. By default, the year's change in
    reported losses."""
    opened_losses: dict[_Year, Number] = Field(default_factory=dict)
    """The ultimate cost of the claims reported in each calendar year, for the generalised ratio.
    By default, the ultimate of the origins that begin in that year."""
    closed_losses: dict[_Year, Number] = Field(default_factory=dict)
    """The ultimate cost of the claims closed in each calendar year, for the generalised ratio. By
    default, the losses paid in that year."""
    currency: Code | None = None
    """The currency of those tables, if it is not the reporting currency."""
    opening: Share | None = None
    """The generalised method's share of ULAE that is spent on opening claims."""
    maintaining: Share | None = None
    """Its share that is spent on maintaining claims. By default, what the other two leave."""
    closing: Share | None = None
    """Its share that is spent on closing claims. By default, none."""
    pure_ibnr_share: Share = 1.0
    """The share of IBNR that is for claims not yet reported. The rest is treated like case
    reserves."""
    paid_on_open_ratio: NonNegative = 0.0
    """What has been paid on claims that are still open, as a ratio to case reserves. The
    generalised method holds the cost of closing on it."""

    @property
    def shares(self) -> tuple[float, float, float]:
        """The shares of ULAE spent on opening, maintaining and closing claims."""
        if self.method != "generalised":
            return 0.5, 0.5, 0.0
        opening, closing = self.opening or 0.0, self.closing or 0.0
        rest = max(1 - opening - closing, 0.0)
        return opening, rest if self.maintaining is None else self.maintaining, closing

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.method == "none":
            return self
        if self.ratio is None and not self.paid:
            raise ValueError("give a ratio, such as 0.05, or the ULAE paid by calendar year")
        if self.ratio is not None and self.ratio >= 1:
            raise ValueError(
                f"ratio must be below 1. For {self.ratio:g}%, write {self.ratio / 100:g}"
            )
        if self.method == "generalised" and self.opening is None:
            raise ValueError("give the share spent on opening claims, such as opening = 0.6")
        if not math.isclose(sum(self.shares), 1.0, abs_tol=1e-6):
            raise ValueError(f"opening, maintaining and closing add to {sum(self.shares):g}, not 1")
        return self
