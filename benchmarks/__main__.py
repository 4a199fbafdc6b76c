"""Run the benchmarks named on the command line, or all of them."""

import importlib
import sys

NAMES = ("methods", "bootstrap", "review", "quarters", "ingest")

if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
        module.main()
