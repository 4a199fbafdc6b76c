"""What every step of a flow has in common as a Prefect task."""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

from warehouse.disk.files import RETRY_SECONDS, is_transient

P = ParamSpec("P")
R = TypeVar("R")


def task(function: Callable[P, R]) -> Task[P, R]:
    """Prefect's own cache is off: its keys miss changes in files and in helper functions."""
    return Task(
        function,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_SECONDS),
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=lambda task, task_run, state: is_transient(state.data),
    )


def stage(function: Callable[P, R]) -> Task[P, R]:
    """A task that holds other tasks. Those retry for themselves, so it never does."""
    return Task(function, cache_policy=NO_CACHE, persist_result=False)
