"""The Prefect server that flows run against. `tasks.server` finds or starts it."""

from __future__ import annotations

import functools
from contextlib import AbstractContextManager

from tasks.server.connection import prefect_server, start_scheduling_server, temporary_server

__all__ = ["prefect_server", "review_server", "start_scheduling_server", "temporary_server"]


def review_server() -> AbstractContextManager[str]:
    """As `prefect_server`. While a temporary one starts, all that a review needs is imported."""
    return prefect_server(functools.partial(temporary_server, _import_the_review))


def _import_the_review() -> None:
    import prefect.flow_engine  # noqa: F401

    import flows.review  # noqa: F401
    from expectations.runner import preload

    preload()
