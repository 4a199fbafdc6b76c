"""ReserveFlow's Python API. Importing it loads neither Prefect nor Great Expectations."""

from reserveflow.api import backfill, backtest, connect, estimate, rerun, run, sql
from reserving.core.errors import DataRefused, ReserveFlowError, UsageError
from reserving.methods.own.interface import Triangle, method

__all__ = [
    "DataRefused",
    "ReserveFlowError",
    "Triangle",
    "UsageError",
    "backfill",
    "backtest",
    "connect",
    "estimate",
    "method",
    "rerun",
    "run",
    "sql",
]
