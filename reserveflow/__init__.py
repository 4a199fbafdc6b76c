"""ReserveFlow's Python API. Importing it loads neither Prefect nor Great Expectations."""

from reserveflow.api import backtest, connect, run, sql
from reserving.errors import DataRefused, ReserveFlowError, UsageError

__all__ = ["DataRefused", "ReserveFlowError", "UsageError", "backtest", "connect", "run", "sql"]
