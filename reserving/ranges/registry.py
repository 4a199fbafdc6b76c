"""Every range model, by the name that the warehouse knows it by."""

from __future__ import annotations

from collections.abc import Mapping

from reserving.ranges.mack import mack
from reserving.ranges.model import RangeModel

RANGE_MODELS: Mapping[str, RangeModel] = {
    "mack": mack,
}


def default_model() -> str:
    """The model behind roll-ups, risk transfer and emergence, unless `ranges.model` is set."""
    return "selected" if "selected" in RANGE_MODELS else "mack"
