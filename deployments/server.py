"""The Prefect server that flows run against. `tasks.server` finds or starts it."""

from tasks.server.connection import prefect_server, start_scheduling_server, temporary_server

__all__ = ["prefect_server", "start_scheduling_server", "temporary_server"]
