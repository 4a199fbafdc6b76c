"""What Dask's workers do of a review of 7,790 segments at 5,000 draws.

The review is run alone, where the time of each step is its own, and then on two local workers.
"""

from benchmarks.measure import at_least, at_most, reserveflow, scratch
from benchmarks.review import ten_times
from reserveflow import sql
from tests.paths import HALLIWELL

BY_BATCH = (
    *("development", "tail", "averages", "diagnostics", "variants", "projections", "joint"),
    *("selection", "cashflows", "payment_model", "ranges", "rollups"),
)
AS_ONE_JOB = ("ingest", "validate", "report")
DRAWS = "[simulation]\ndraws = 5000\n"
CLUSTER = "[compute]\ndask = 'local'\nworkers = 2\n"
TOTALS = "SELECT model, horizon, mean FROM rollup_ranges WHERE level = 'book' ORDER BY ALL"


def main() -> None:
    with scratch() as folder:
        reserveflow("run", HALLIWELL, "--project", folder / "warm-up")
        data, config, costs = ten_times(folder), folder / "settings.toml", {}
        for name, compute in (("alone", ""), ("dask", CLUSTER)):
            config.write_text(DRAWS + compute)
            costs[name] = reserveflow("run", data, "--config", config, "--project", folder / name)
        assert sql(TOTALS, project=folder / "alone").equals(sql(TOTALS, project=folder / "dask"))
        steps = sql("FROM run_steps", project=folder / "alone").set_index("step")["seconds"]
    alone, spread = costs.values()
    by_batch, whole = (steps[list(names)].sum() / alone.seconds for names in (BY_BATCH, AS_ONE_JOB))
    print(f"Alone: {alone}. On Dask: {spread}, {spread.seconds / alone.seconds:.2f} times as long")
    print(f"Spread by batch: {by_batch:.0%} of the time. Done by one worker: {whole:.0%}")
    at_least("share of the review that the workers do", by_batch + whole, 0.85)
    at_most("the coordinator's memory in GB", spread.own_gigabytes, 3)
