"""`[clark]`: Clark's growth curves."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Age, Section


class ClarkSettings(Section):
    curve: Literal["loglogistic", "weibull"] = "loglogistic"
    truncation_age: Age = 240
