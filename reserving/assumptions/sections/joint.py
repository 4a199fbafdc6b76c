"""`[joint]`: Halliwell's model of paid and reported together."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import NonNegative, Section


class JointSettings(Section):
    paid_variances: tuple[NonNegative, ...] | None = None
    reported_variances: tuple[NonNegative, ...] | None = None
    relative_variances: bool = False
    exposure: Literal["given", "on_level"] = "given"
