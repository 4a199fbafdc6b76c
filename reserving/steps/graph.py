"""The modelling steps of a review, by stage and in order.

This is the only list of them. Each step names what it needs in its own parameters, and the flow,
the review in memory, backtests and what-if all follow from that.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserving.steps.develop.averages import averages
from reserving.steps.develop.development import development
from reserving.steps.develop.diagnostics import diagnostics
from reserving.steps.develop.pool import pool
from reserving.steps.develop.tail import tail
from reserving.steps.develop.triangles import triangles
from reserving.steps.explain.cashflows import cashflows
from reserving.steps.explain.movement import movement
from reserving.steps.explain.payment_model import payment_model
from reserving.steps.project.origin_overrides import origin_overrides
from reserving.steps.project.projections import joint, projections
from reserving.steps.risk.emergence import emergence
from reserving.steps.risk.ranges import ranges
from reserving.steps.risk.risk_transfer import risk_transfer
from reserving.steps.risk.rollups import rollups
from reserving.steps.select.selection import selection
from reserving.steps.step import Step

STAGES: Mapping[str, tuple[Step[Any], ...]] = {
    "develop": (triangles, pool, development, tail, averages, diagnostics),
    "project": (origin_overrides, projections, joint),
    "select": (selection,),
    "explain": (movement, cashflows, payment_model),
    "risk": (ranges, rollups, risk_transfer, emergence),
}
STEPS = {step.name: step for steps in STAGES.values() for step in steps}
INPUTS = tuple(dict.fromkeys(n for step in STEPS.values() for n in step.needs if n not in STEPS))
"""What the steps need that no step makes, such as the cells and the prior valuation."""


def leading_to(*names: str) -> list[str]:
    """These steps and all that they need, directly or not, in order. Inputs are passed over."""
    wanted = set(names)
    for step in reversed(STEPS.values()):
        if step.name in wanted:
            wanted.update(step.needs)
    return [name for name in STEPS if name in wanted]


def following(name: str) -> list[str]:
    """The steps that need this step or input, directly or not, in order."""
    return [step for step in STEPS if any(name in STEPS[s].needs for s in leading_to(step))]
