"""Moved to `tasks.cluster`."""

from tasks.cluster.dask_runner import dask_runner

__all__ = ["dask_runner"]
