"""A task for each of the library's steps. They differ only in the step that they call."""

from __future__ import annotations

from prefect import Task

from reserving.review import STEPS
from tasks.run import Output, Run
from tasks.task import task


def model(name: str) -> Task[..., Output]:
    """The task for a step. It takes the run, then the outputs that the step needs, in order."""
    step = STEPS[name]

    def call(run: Run, *needs: Output) -> Output:
        if tuple(need.name for need in needs) != step.needs:
            raise TypeError(f"The step {name} needs {', '.join(step.needs)}, in that order.")
        assumptions = run.assumptions
        return run.reusing(
            name,
            [
                [need.fingerprint for need in needs],
                assumptions.only(*step.sections).fingerprint(),
                assumptions.name,
            ],
            lambda: step(assumptions, *(need.value for need in needs)),
        )

    call.__name__ = call.__qualname__ = name
    return task(call)
