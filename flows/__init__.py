"""The Prefect flows.

Prefect reads its settings as it is imported, so this package must be imported first. It turns
telemetry off, and stops if the working folder has settings that the user has not agreed to.
"""

from tasks.server.environment import prepare_for_prefect

prepare_for_prefect()
