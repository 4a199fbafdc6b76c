"""Every projection method, by the name that weights and the warehouse know it by."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from reserving.assumptions.section import MEASURES
from reserving.methods.additive import additive
from reserving.methods.berquist_sherman import berquist_sherman
from reserving.methods.case_development import case_development
from reserving.methods.chain_ladder import chain_ladder
from reserving.methods.clark import clark
from reserving.methods.default import local_cape_cod
from reserving.methods.expected_loss import cape_cod, to_date, with_expected_ratio
from reserving.methods.frequency_severity import frequency_severity
from reserving.methods.joint import joint
from reserving.methods.mcclenahan import mcclenahan
from reserving.methods.method import Inputs, Method, Projection
from reserving.methods.munich import munich


def _on_each_measure(
    name: str, method: Callable[[str, Inputs], Projection | None]
) -> dict[str, Method]:
    return {f"{measure}_{name}": partial(method, measure) for measure in MEASURES}


PROJECTIONS: Mapping[str, Method] = {
    **_on_each_measure("chain_ladder", chain_ladder),
    **_on_each_measure("bf", partial(with_expected_ratio, "bf")),
    **_on_each_measure("benktander", partial(with_expected_ratio, "benktander")),
    **_on_each_measure("expected_loss", partial(with_expected_ratio, "expected")),
    **_on_each_measure("cape_cod", cape_cod),
    **_on_each_measure("local_cape_cod", local_cape_cod),
    **_on_each_measure("additive", additive),
    **_on_each_measure("munich", munich),
    **_on_each_measure("clark_ldf", partial(clark, "ldf")),
    **_on_each_measure("clark_cape_cod", partial(clark, "cape_cod")),
    **_on_each_measure("frequency_severity", frequency_severity),
    **_on_each_measure("berquist_sherman", berquist_sherman),
    "case_development": case_development,
    "mcclenahan": mcclenahan,
    **_on_each_measure("to_date", to_date),
}
JOINT: Mapping[str, Method] = {"joint": joint}


def method_names() -> list[str]:
    return [*PROJECTIONS, *JOINT]
