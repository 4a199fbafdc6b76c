"""The quarterly schedule and worker set-up."""

import flows  # noqa: F401  It turns Prefect's telemetry off, so must come before Prefect.
