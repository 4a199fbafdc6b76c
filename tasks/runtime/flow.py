"""What every flow has in common: a name that says what it is of, and parameters of any size."""

from __future__ import annotations

import json
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from prefect import Flow, runtime
from prefect.context import FlowRunContext

from reserving.core.shell import printable

P = ParamSpec("P")
R = TypeVar("R")

_LARGEST_PARAMETER = 50_000
"""Prefect refuses a flow run whose parameters come to more than 524,288 bytes."""


class _Flow(Flow[P, R]):
    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Prefect's copy of the parameters, for its UI. The flow itself is given them whole."""
        return {name: _as_shown(value) for name, value in parameters.items()}


def _as_shown(parameter: Any) -> Any:
    text = json.dumps(parameter, default=str, skipkeys=True)
    if len(text) > _LARGEST_PARAMETER:
        return f"({len(text):,} bytes, which are kept in the project's store)"
    return json.loads(text, parse_constant=str)


def flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    """Make a flow of a function whose parameters include `project`."""

    def first_name() -> str:
        given = runtime.flow_run.parameters
        dates = given.get("dates")
        return _run_name(
            given["project"], f"{min(dates)} to {max(dates)}" if dates else given.get("as_of")
        )

    return lambda function: _Flow(
        function, name=name, flow_run_name=first_name, persist_result=False
    )


def name_flow_run(project: Path, day: date | str) -> None:
    """Put the valuation date in the flow run's name, once it is known."""
    context, name = FlowRunContext.get(), _run_name(project, day)
    if context and context.flow_run and context.flow_run.name != name:
        context.client.set_flow_run_name(context.flow_run.id, name)
        context.flow_run.name = name


def _run_name(project: str | Path, when: date | str | None) -> str:
    return printable(f"{Path(project).resolve().name} {when or ''}".strip())
