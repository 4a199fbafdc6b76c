"""What every step of a flow has in common as a Prefect task."""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import MissingContextError

from reserving.core.errors import DataRefused
from tasks.runtime.flow import name_flow_run
from tasks.runtime.restore import restoring
from tasks.runtime.run import Run
from tasks.story.artifacts import attach
from tasks.story.log import STORY
from tasks.story.pages import refusal_page
from warehouse.disk.files import RETRY_SECONDS, is_transient

P = ParamSpec("P")
R = TypeVar("R")

_OWN_TASKS: set[str] = set()


def task(function: Callable[Concatenate[Run, P], R]) -> Task[Concatenate[Run, P], R]:
    """Make a task of a step. It is tried again after a passing error or a restored result.

    Prefect's own cache is off: its keys miss changes in files and in helper functions.
    """

    @functools.wraps(function)
    def with_results_restored(run: Run, *arguments: P.args, **options: P.kwargs) -> R:
        if day := run.record.valuation_date:
            name_flow_run(run.project.root, day)
        try:
            return restoring(run.project, lambda: function(run, *arguments, **options))
        except DataRefused as error:
            if error.findings is not None:
                attach(run.project, refusal_page(error.findings))
            raise

    return _named_task(
        with_results_restored,
        retries=len(RETRY_SECONDS),
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=lambda task, task_run, state: is_transient(state.data),
    )


def stage(function: Callable[P, R]) -> Task[P, R]:
    """Make a task that holds other tasks. Those retry for themselves, so it never does."""
    return _named_task(function)


def _named_task(function: Callable[..., Any], **options: Any) -> Any:
    name = function.__name__
    _OWN_TASKS.add(name)
    return Task(
        function, task_run_name=name, cache_policy=NO_CACHE, persist_result=False, **options
    )


class _ToPrefect(logging.Handler):
    """Passes what a step found to the log of the task that is running."""

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", record.getMessage())


def _is_news(record: logging.LogRecord) -> bool:
    """False for Prefect's note that one of our tasks completed, which its UI shows anyway."""
    is_own = getattr(record, "task_name", None) in _OWN_TASKS
    return not (is_own and record.getMessage().startswith("Finished in state Completed"))


STORY.addHandler(_ToPrefect())
STORY.setLevel(logging.INFO)
STORY.propagate = False
logging.getLogger("prefect.task_runs").addFilter(_is_news)
