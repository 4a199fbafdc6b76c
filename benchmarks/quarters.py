"""The 40th quarter in one project against the first, on 779 simulated segments.

Each quarter's file has ten accident years at their year-ends, and the new diagonal.
"""

from dataclasses import replace
from pathlib import Path

import pandas as pd

import reserveflow as api
from benchmarks.measure import at_most, reserveflow, scratch
from reserving.studies.simulated_books import DEMO_LINES, simulate

SEGMENTS = 779
QUARTERS = 40


def main() -> None:
    lines = [replace(DEMO_LINES[n % 3], name=f"simulated {n}") for n in range(SEGMENTS)]
    book = simulate(lines, 2005, 240, origin_months=12, step=3)
    first, *between, last = pd.date_range("2015-03-31", periods=QUARTERS, freq="QE")
    with scratch() as folder:

        def data(day: pd.Timestamp) -> Path:
            valued = book["valuation_date"]
            known = (valued == day) | ((valued < day) & (valued.dt.month == 12))
            rows = book[known & (book["origin"].dt.year > day.year - 10)]
            rows.to_csv(folder / "quarter.csv", index=False)
            return folder / "quarter.csv"

        project = folder / "project"
        for day in (first, *between):
            api.run(data(day), project=project)
        # The first is timed in a new project just before the last, as a machine's speed drifts.
        start = reserveflow("run", data(first), "--project", folder / "new")
        end = reserveflow("run", data(last), "--project", project)
        size = (project / "warehouse.duckdb").stat().st_size
    print(f"First: {start}. 40th: {end}, with a warehouse of {size / 1e9:.2f} GB")
    at_most("40th quarter over the first", end.seconds / start.seconds, 1.5)
