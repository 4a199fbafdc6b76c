"""The modelling steps of a review, by stage and in order.

This is the only list of them, with the first three stages in `estimation`. Each step names what it
needs in its own parameters, and the flow, the review in memory, backtests and what-if all follow.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from reserving.steps.carry.carried_judgement import carried_judgement
from reserving.steps.close.allocation import allocation
from reserving.steps.close.cashflows import ledger_cashflows
from reserving.steps.close.ledger import ledger, ledger_movement
from reserving.steps.close.risk_transfer import risk_transfer
from reserving.steps.close.rollups import rollups
from reserving.steps.estimation import ESTIMATION
from reserving.steps.explain.cashflows import cashflows
from reserving.steps.explain.movement import movement
from reserving.steps.explain.movement_causes import movement_causes
from reserving.steps.explain.payment_model import payment_model
from reserving.steps.explain.young_books import young_books
from reserving.steps.returns.returns import returns
from reserving.steps.risk.emergence import emergence
from reserving.steps.risk.ranges import ranges
from reserving.steps.step import Step

STAGES: Mapping[str, tuple[Step[Any], ...]] = {
    **ESTIMATION,
    "explain": (
        movement,
        movement_causes,
        cashflows,
        payment_model,
        carried_judgement,
        young_books,
    ),
    "risk": (ranges, emergence),
    "close": (
        ledger,
        ledger_movement,
        allocation,
        ledger_cashflows,
        rollups,
        risk_transfer,
        returns,
    ),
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


def steps_making(view: str) -> list[str]:
    """The steps that give rows to a view. Any step may give findings."""
    return [name for name, step in STEPS.items() if view in (*step.views, "findings")]


def needs_every_method(steps: Iterable[str]) -> bool:
    """Whether these steps see the methods' results, other than through the selection."""
    projecting = {step.name for step in STAGES["project"]}
    seeing = {name for name, step in STEPS.items() if projecting & {*step.needs}} - {"selection"}
    asked = set(steps)
    return bool(asked & projecting or (seeing - projecting) & {*leading_to(*asked)})
