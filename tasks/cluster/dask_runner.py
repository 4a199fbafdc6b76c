"""Sending jobs to a Dask cluster: batches of segments, and the steps in `whole_steps`.

A job goes with all that it needs and its result comes back, so workers touch neither the project's
folder nor Prefect's API.
"""

from __future__ import annotations

import contextlib
import functools
import logging
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.running.compute import ComputeSettings
from reserving.core.errors import ReserveFlowError, UsageError
from reserving.core.progress import counted
from reserving.core.results import Result
from reserving.steps.step import BATCH_RUNNER, BatchJob
from tasks.runtime.code import code_hash

_POLL_SECONDS = 0.5
_KEEP_MEMORY = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}
"""Dask has workers hand freed memory back at once, which makes simulation three times slower."""
_SAFE_PATH = "PYTHONSAFEPATH"
"""Without it, each worker's Python would import from the working folder as it starts."""


@contextlib.contextmanager
def dask_runner(assumptions: Assumptions) -> Iterator[None]:
    """Within this, steps run their batches on the cluster in `compute.dask`, if there is one."""
    settings = assumptions.shared.compute
    if settings.dask is None:
        yield
        return
    with contextlib.ExitStack() as stack:
        # Connect on first use: a run that reuses every step needs no cluster.
        client = functools.cache(lambda: _connect(settings, stack))
        token = BATCH_RUNNER.set(functools.partial(_run_on, client, settings))
        try:
            yield
        finally:
            BATCH_RUNNER.reset(token)


def _connect(settings: ComputeSettings, stack: contextlib.ExitStack) -> Any:
    try:
        import dask.config
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise UsageError(
            'compute.dask needs the dask extra. In the source folder: pip install ".[dask]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    place: dict[str, Any] = {"address": settings.dask}
    if settings.dask == "local":
        stack.enter_context(dask.config.set(_KEEP_MEMORY))
        if not os.environ.get(_SAFE_PATH):
            os.environ[_SAFE_PATH] = "1"
            stack.callback(os.environ.pop, _SAFE_PATH, None)
        cluster = {
            "n_workers": settings.workers,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            # Keys made for this run alone. Without them, any account here could submit code.
            "security": True,
            "dashboard_address": None,
            "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        }
        place = {"cluster_kwargs": cluster}
    runner = DaskTaskRunner(client_kwargs={"timeout": settings.wait_seconds}, **place)
    try:
        return stack.enter_context(runner).client
    except OSError:
        raise ReserveFlowError(
            f"No Dask scheduler answered at {settings.dask} in {settings.wait_seconds} s. Start "
            "it, or correct compute.dask."
        ) from None


def _run_on(
    connect: Callable[[], Any], settings: ComputeSettings, jobs: Sequence[BatchJob]
) -> list[Result[Any]]:
    """Run the batches on the cluster. Dask gives a lost worker's batches to the others."""
    client = connect()
    # Dask warns that a large job is better loaded by its worker, but ours have no shared disk.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        futures = [client.submit(_Parcel(job, code_hash()), pure=False) for job in jobs]
    results = []
    for future in counted(futures):
        _await(client, settings, future)
        results.append(future.result())
        future.release()
        if isinstance(results[-1], ReserveFlowError):
            client.cancel(futures)
            raise results[-1]
    return results


def _await(client: Any, settings: ComputeSettings, future: Any) -> None:
    last_seen = time.monotonic()
    while True:
        with contextlib.suppress(TimeoutError):
            future.exception(timeout=_POLL_SECONDS)
            return
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > settings.wait_seconds:
            raise ReserveFlowError(
                f"The Dask cluster at {settings.dask} has had no workers for "
                f"{settings.wait_seconds} s. Start some, then use `reserveflow rerun`."
            )


class _Parcel:
    """A job that Dask does not look inside, and that runs only on the coordinator's code."""

    __name__ = "batch"

    def __init__(self, job: BatchJob, code: str) -> None:
        self.job, self.code = job, code

    def __call__(self) -> Result[Any] | ReserveFlowError:
        """An error for the user is handed back, or Dask would also log it with a traceback."""
        if code_hash() != self.code:
            return ReserveFlowError(
                "A Dask worker has another version of ReserveFlow, numpy, scipy or pandas. "
                "Install the same versions on every machine."
            )
        try:
            return self.job.run()
        except ReserveFlowError as error:
            return error
