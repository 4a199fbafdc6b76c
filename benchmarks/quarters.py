"""The 40th quarter in one project against the first, on 779 simulated segments.

Each quarter's file has ten accident years at their year-ends, and the new diagonal. The 39th is a
real review, with a movement. The 38 before it are copies of its results under earlier dates, so
the store and the warehouse are as large as if each had been run. The 40th, 41st and 42nd are then
timed, each beside a first quarter in a new project.
"""

import os
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

import reserveflow as api
from benchmarks.measure import at_most, median_ratio, reserveflow, scratch
from reserving.studies.simulated_books import DEMO_LINES, simulate
from warehouse.database.refresh import refresh
from warehouse.disk.files import file_hash
from warehouse.schema.tables import result_tables
from warehouse.store.project import Project
from warehouse.store.results import choose_prior_runs, read_table, table_file, write_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import all_versions

SEGMENTS = 779
QUARTERS = 40
PAIRS = 3


def main() -> None:
    lines = [replace(DEMO_LINES[n % 3], name=f"simulated {n}") for n in range(SEGMENTS)]
    book = simulate(lines, 2005, 252, origin_months=12, step=3)
    days = pd.date_range("2015-03-31", periods=QUARTERS - 1 + PAIRS, freq="QE")
    past, timed = days[: QUARTERS - 1], days[QUARTERS - 1 :]
    with scratch() as folder:

        def data(day: pd.Timestamp) -> Path:
            valued = book["valuation_date"]
            known = (valued == day) | ((valued < day) & (valued.dt.month == 12))
            rows = book[known & (book["origin"].dt.year > day.year - 10)]
            rows.to_csv(folder / "quarter.csv", index=False)
            return folder / "quarter.csv"

        real, project = Project.at(folder / "real"), Project.at(folder / "project")
        for day in past[-2:]:
            reserveflow("run", data(day), "--project", real.root)
        with project.writing():
            shutil.copytree(real.store / "sources", project.store / "sources", dirs_exist_ok=True)
            for day in past:
                _copy_last_version(real, project, day.date())
            refresh(project)
        ratio = median_ratio(
            lambda pair: reserveflow("run", data(timed[pair]), "--project", project.root),
            lambda pair: reserveflow("run", data(days[0]), "--project", folder / f"new-{pair}"),
            PAIRS,
        )
        dates = api.sql("SELECT DISTINCT valuation_date FROM reserves", project=project.root)
        assert len(dates) == len(days)
        print(f"The warehouse has {project.database.stat().st_size / 1e9:.2f} GB.")
    at_most("40th quarter over the first", ratio, 1.15)


def _copy_last_version(source: Project, project: Project, day: date) -> None:
    """Publish another project's last results at this date, measured from the date before."""
    version, run_id = all_versions(source)[-1], f"copy-{day}"
    results = project.run_folder(run_id) / "results"
    shutil.copytree(source.run_folder(version.run_id) / "results", results, copy_function=os.link)

    # Later reviews read the history of ultimates from this table, so its years are moved back.
    reserves, name = read_table(source, version, "reserves"), table_file("reserves")
    reserves["origin"] -= pd.DateOffset(years=int(version.valuation_date[:4]) - day.year)
    write_table(results.parent / name, result_tables()["reserves"], reserves)

    stamp = {"run_id": run_id, "valuation_date": day.isoformat()}
    record = RunRecord.load(source, version.run_id)
    record = replace(record, **stamp, prior_runs=choose_prior_runs(project, day))
    record.save(project)
    files = version.files | {name: file_hash(results.parent / name)}
    replace(version, **stamp, provenance=record.provenance(), files=files).commit(project)
