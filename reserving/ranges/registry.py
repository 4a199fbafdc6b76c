"""Every range model, by the name that the warehouse knows it by."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from reserving.assumptions.sections.risk.ranges import RangeSettings
from reserving.ranges.model import RangeModel
from reserving.ranges.models.blumsohn_laufer import blumsohn_laufer
from reserving.ranges.models.bootstraps.mack import mack_bootstrap
from reserving.ranges.models.bootstraps.odp import bootstrap
from reserving.ranges.models.hindsight import hindsight
from reserving.ranges.models.joint import joint
from reserving.ranges.models.mack import mack
from reserving.ranges.models.merz_wuthrich import merz_wuthrich
from reserving.ranges.models.murphy import murphy
from reserving.ranges.models.odp import odp
from reserving.ranges.models.selected_origins import selected_with_origins

RANGE_MODELS: Mapping[str, RangeModel] = {
    "selected": selected_with_origins,
    "mack": mack,
    "murphy": murphy,
    "merz_wuthrich": merz_wuthrich,
    "odp": odp,
    "bootstrap": bootstrap,
    "joint": joint,
    "hindsight": hindsight,
}
"""The models of every run."""

FURTHER_MODELS: Mapping[str, RangeModel] = {
    "mack_bootstrap": mack_bootstrap,
    "scaled_bootstrap": partial(bootstrap, scaled=True),
    "scaled_mack_bootstrap": partial(mack_bootstrap, scaled=True),
    "blumsohn_laufer": blumsohn_laufer,
}
"""The models that run only where `ranges.model` or `ranges.also` names them."""

MODEL_NAMES = (*RANGE_MODELS, *FURTHER_MODELS)


def models_for(settings: RangeSettings) -> dict[str, RangeModel]:
    """The models to run under these settings."""
    asked = {settings.model, *settings.also}
    return {**RANGE_MODELS, **{n: model for n, model in FURTHER_MODELS.items() if n in asked}}
