"""The names of a run's steps, as the store records them and as `rerun --from` takes them."""

from __future__ import annotations

from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.steps.graph import STAGES, STEPS

FINAL_STEPS = ("publish", "report")
STEP_NAMES = (
    *("ingest", "recall", "reference", "validate"),
    *(step.recorded_as for step in STEPS.values()),
    *("check", *FINAL_STEPS),
)
_OTHER_NAMES = {
    "read_data": "ingest",
    "load_prior_valuation": "recall",
    "read_reference_data": "reference",
    **{name: steps[0].recorded_as for name, steps in STAGES.items()},
    **{name: step.recorded_as for name, step in STEPS.items()},
}
"""What Prefect's UI calls the stages and steps. A stage stands for its first step."""


def recorded_name(name: str) -> str:
    """The step that a name stands for, as it is recorded."""
    known = _OTHER_NAMES | {step: step for step in STEP_NAMES}
    if name not in known:
        raise UsageError(f"There is no step {name!r}. {suggestion(name, known)}")
    return known[name]


def stage_of(name: str) -> str:
    """The stage that a recorded step is in. One that is a stage by itself keeps its name."""
    stages = {step.recorded_as: stage for stage, steps in STAGES.items() for step in steps}
    return {"recall": "ingest", "reference": "ingest", **stages}.get(name, name)
