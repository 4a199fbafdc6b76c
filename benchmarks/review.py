"""The whole review from the command line, reports included, with a temporary Prefect server."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.measure import at_least, at_most, python, reserveflow, scratch
from reserveflow import sql
from reserving.studies.simulated_books import DEMO_LINES, simulate
from tests.paths import CLRD, HALLIWELL

BARE_IMPORT = "import duckdb, pandas, scipy.stats"


def main() -> None:
    with scratch() as folder:
        # The first run creates Prefect's database.
        reserveflow("run", HALLIWELL, "--project", folder / "warm-up")
        cas = reserveflow("run", CLRD, "--project", folder / "cas")
        print(f"CAS review: {cas}")
        at_most("its memory in GB, server included", cas.gigabytes, 1.5)
        _quick_commands(folder / "cas")

        tenfold = reserveflow("run", ten_times(folder), "--project", folder / "tenfold")
        print(f"7,790 segments: {tenfold}")
        at_most("ten times the segments over the CAS review", tenfold.seconds / cas.seconds, 11)
        at_most("its memory in GB", tenfold.gigabytes, 4)

        monthly = reserveflow("run", _monthly(folder), "--project", folder / "monthly")
        print(f"20 monthly segments: {monthly}")
        at_most("20 monthly segments over the CAS review", monthly.seconds / cas.seconds, 2)
        at_most("its memory in GB", monthly.gigabytes, 2)
        joint = "FROM estimate_totals WHERE method = 'joint' AND std_error > 0"
        assert len(sql(joint, project=folder / "monthly")) == 20

        script = python("-m", "benchmarks.peer", folder)
        print(f"chainladder script: {script}")
        at_least("CAS review, times as fast as the script", script.seconds / cas.seconds, 4)


def _quick_commands(project: Path) -> None:
    bare = min(python("-c", BARE_IMPORT).seconds for _ in range(3))
    print(f"Bare import: {bare:.2f} s")
    for words in (
        ["sql", "FROM reserves WHERE segment = '86/wkcomp'"],
        ["runs"],
        ["what-if", "--segment", "86/wkcomp", "--set", "tail.paid=1.1"],
    ):
        seconds = min(reserveflow(*words, "--project", project).seconds for _ in range(3))
        at_most(f"{words[0]} over a bare import", seconds / bare, 2)


def ten_times(folder: Path) -> Path:
    data = pd.read_csv(CLRD)
    copies = (data.assign(GRCODE=data["GRCODE"] + 100_000 * copy) for copy in range(10))
    pd.concat(copies).to_csv(folder / "tenfold.csv", index=False)
    return folder / "tenfold.csv"


def _monthly(folder: Path) -> Path:
    lines = [replace(DEMO_LINES[n % 3], name=f"simulated {n}") for n in range(20)]
    simulate(lines, 2015, 120, origin_months=1, step=1).to_csv(folder / "monthly.csv", index=False)
    return folder / "monthly.csv"
