"""What every step of a flow has in common as a Prefect task."""

from __future__ import annotations

import errno
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

P = ParamSpec("P")
R = TypeVar("R")

_LASTING = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOENT, errno.EROFS)


def _is_transient(task: Any, task_run: Any, state: Any) -> bool:
    """An I/O error may pass. Bad data, a missing file and a full disk will not."""
    return isinstance(state.data, OSError) and state.data.errno not in _LASTING


def task(function: Callable[P, R]) -> Task[P, R]:
    """Prefect's own cache is off: its keys miss changes in files and in helper functions."""
    return Task(
        function,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=2,
        retry_delay_seconds=[1, 5],
        retry_condition_fn=_is_transient,
    )
