"""Every range model, by the name that the warehouse knows it by."""

from __future__ import annotations

from collections.abc import Mapping

from reserving.ranges.model import RangeModel
from reserving.ranges.models.bootstrap import bootstrap
from reserving.ranges.models.hindsight import hindsight
from reserving.ranges.models.joint import joint
from reserving.ranges.models.mack import mack
from reserving.ranges.models.merz_wuthrich import merz_wuthrich
from reserving.ranges.models.murphy import murphy
from reserving.ranges.models.odp import odp
from reserving.ranges.models.selected import selected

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
