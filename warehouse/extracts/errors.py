"""The error that callers can catch without importing SQLAlchemy."""

from reserving.core.errors import ReserveFlowError


class DatabaseUnavailable(ReserveFlowError):
    """The database cannot be read just now. A scheduled run waits for it."""
