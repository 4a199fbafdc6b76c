"""`[joint]`: Halliwell's model of paid and reported together."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import NonNegative, Section


class JointSettings(Section):
    paid_variances: tuple[NonNegative, ...] | None = None
    """Your own variances of paid increments for each unit of exposure: one for each age, then one
    for the tail."""
    reported_variances: tuple[NonNegative, ...] | None = None
    """The same for reported increments."""
    relative_variances: bool = False
    """Whether the variances give only the shape, with their scale estimated from the residuals."""
    exposure: Literal["given", "on_level"] = "given"
    """With `on_level`, total premium is shared among origins in proportion to their ultimates."""
    covariance: bool | None = None
    """Whether to fill the `joint_covariances` view, which is large. By default it is filled if any
    other key here is set."""

    @property
    def shows_covariance(self) -> bool:
        """Whether `joint_covariances` is filled."""
        return (
            self.model_dump() != JointSettings().model_dump()
            if self.covariance is None
            else self.covariance
        )
