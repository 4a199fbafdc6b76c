"""Load the projection methods that a run has: the built-in ones, and the user's own."""

from __future__ import annotations

from reserving.core.results import Result
from tasks.runtime.own_methods import METHOD_ROLES, methods_of_run
from tasks.runtime.run import Output, Run
from warehouse.disk.files import hash_of


def load_methods(run: Run) -> None:
    """Code is never saved with the steps. Its hash is in the key of each step that needs it."""
    key = hash_of([run.hashes(role) for role in METHOD_ROLES])
    run.outputs["methods"] = Output(Result(methods_of_run(run.project, run.record)), key)
