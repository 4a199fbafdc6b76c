"""Every range model, by the name that the warehouse knows it by."""

from __future__ import annotations

from collections.abc import Mapping

from reserving.ranges.bootstrap import bootstrap
from reserving.ranges.hindsight import hindsight
from reserving.ranges.joint import joint
from reserving.ranges.mack import mack
from reserving.ranges.merz_wuthrich import merz_wuthrich
from reserving.ranges.model import RangeModel
from reserving.ranges.murphy import murphy
from reserving.ranges.odp import odp
from reserving.ranges.selected import selected

RANGE_MODELS: Mapping[str, RangeModel] = {
    "selected": selected,
    "mack": mack,
    "murphy": murphy,
    "merz_wuthrich": merz_wuthrich,
    "odp": odp,
    "bootstrap": bootstrap,
    "joint": joint,
    "hindsight": hindsight,
}
