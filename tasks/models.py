"""The modelling stages as Prefect tasks, with a task inside for each of their steps."""

from __future__ import annotations

from typing import Any

from prefect import Task

from reserving.steps.graph import STAGES
from reserving.steps.step import Step
from tasks.runtime.run import Output, Run, StageEnd
from tasks.runtime.task import stage, task


def modelling_stage(name: str) -> Task[..., StageEnd]:
    """The task for a stage of `STAGES`. It takes the run, then the stages that it follows."""

    def run_steps(run: Run, *after: StageEnd) -> StageEnd:
        for step in STAGES[name]:
            _step_task(step)(run, *(run.outputs[need] for need in step.needs))
        return StageEnd(name)

    run_steps.__name__ = run_steps.__qualname__ = name
    return stage(run_steps)


def _step_task(step: Step[Any]) -> Task[..., Output]:
    def run_step(run: Run, *needs: Output) -> Output:
        assumptions = run.assumptions
        return run.reusing(
            step.recorded_as,
            [
                [need.fingerprint for need in needs],
                assumptions.only(*step.sections).fingerprint(),
                assumptions.name,
            ],
            lambda: step(assumptions, *(need.value for need in needs)),
            provides=step.name,
        )

    run_step.__name__ = run_step.__qualname__ = step.name
    return task(run_step)
