"""`[clark]`: Clark's growth curves."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Age, Section


class ClarkSettings(Section):
    curve: Literal["loglogistic", "weibull"] = "loglogistic"
    """The growth curve that is fitted."""
    truncation_age: Age = 240
    """The age in months at which development is taken to end."""
