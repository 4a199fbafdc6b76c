"""ReserveFlow's Python API. Importing it loads neither Prefect nor Great Expectations."""

from reserveflow.api import backfill, backtest, connect, rerun, run, sql
from reserving.core.errors import DataRefused, ReserveFlowError, UsageError

__all__ = [
    "DataRefused",
    "ReserveFlowError",
    "UsageError",
    "backfill",
    "backtest",
    "connect",
    "rerun",
    "run",
    "sql",
]
