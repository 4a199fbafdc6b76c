"""Run the benchmarks named on the command line, or all. Exits with 1 if a target is missed."""

import importlib
import sys

from benchmarks.measure import MISSED

NAMES = (
    "methods",
    "judgement",
    "bootstrap",
    "flow",
    "review",
    "close",
    "quarters",
    "ingest",
    "cluster",
    "notebook",
    "workbench",
)

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"Choose from {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {str(module.__doc__).splitlines()[0]}", flush=True)
        module.main()
    sys.exit(f"Missed: {'; '.join(MISSED)}" if MISSED else 0)
