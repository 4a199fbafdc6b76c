"""The Prefect flows. Importing them turns telemetry off, unless the user has turned it on.

Prefect reads these settings as it is imported, so this package must be imported first.
"""

import os
import sys

for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
}.items():
    os.environ.setdefault(_name, _value)

# Prefect's log goes to its UI, and on the console would bury our own messages. A program that
# imported Prefect itself, such as a worker, keeps it.
if "prefect" not in sys.modules:
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
