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
from reserving.methods.inflation_adjusted import inflation_adjusted
from reserving.methods.joint import joint
from reserving.methods.mcclenahan import mcclenahan
from reserving.methods.method import Inputs, Method, Projection
from reserving.methods.munich import munich
from reserving.methods.ratio import after_the_base
from reserving.valuation.formulas import Form


def _on_each_measure(
    name: str, project: Callable[[str, Inputs], Projection | None], **traits: bool
) -> dict[str, Method]:
    return {
        f"{measure}_{name}": Method(partial(project, measure), measure, **traits)
        for measure in MEASURES
    }


def _on_stated_ratio(name: str, form: Form, **traits: bool) -> dict[str, Method]:
    project = partial(with_expected_ratio, form)
    return _on_each_measure(name, project, uses_stated_loss_ratio=True, **traits)


PROJECTIONS: Mapping[str, Method] = {
    **_on_each_measure("chain_ladder", chain_ladder, follows_one_pattern=True),
    **_on_stated_ratio("bf", "bf", follows_one_pattern=True),
    **_on_stated_ratio("benktander", "benktander", follows_one_pattern=True),
    **_on_stated_ratio("expected_loss", "expected"),
    **_on_each_measure("cape_cod", cape_cod, follows_one_pattern=True),
    **_on_each_measure("local_cape_cod", local_cape_cod, follows_one_pattern=True),
    **_on_each_measure("additive", additive, is_slow=True),
    "paid_munich": Method(partial(munich, "paid"), "paid", is_slow=True),
    "reported_munich": Method(
        partial(munich, "reported"), "reported", is_slow=True, has_payment_pattern=False
    ),
    **_on_each_measure("clark_ldf", partial(clark, "ldf"), is_slow=True),
    **_on_each_measure("clark_cape_cod", partial(clark, "cape_cod"), is_slow=True),
    **_on_each_measure("frequency_severity", frequency_severity, is_slow=True),
    **_on_each_measure("berquist_sherman", berquist_sherman, is_slow=True),
    "case_development": Method(case_development, is_slow=True, has_payment_pattern=False),
    "mcclenahan": Method(mcclenahan, is_slow=True),
    **_on_each_measure("inflation_adjusted", inflation_adjusted, uses_inflation=True),
    "paid_ratio": Method(after_the_base, "paid"),
    "reported_ratio": Method(after_the_base, "reported"),
    "stated_ratio": Method(after_the_base),
    **_on_each_measure("to_date", to_date, projects=False),
}
JOINT: Mapping[str, Method] = {"joint": Method(joint, is_slow=True)}


def all_methods() -> dict[str, Method]:
    """The built-in methods. A review's `methods` input may add the user's own to these."""
    return {**PROJECTIONS, **JOINT}


def traits_of(name: str) -> Method:
    """The method of this name or, for a user's own, one with the traits that those all have."""
    return PROJECTIONS.get(name) or JOINT.get(name) or Method(lambda inputs: None)


def method_names() -> list[str]:
    return list(all_methods())
