"""Where Dask pays: the same review alone and on a local cluster of two workers."""

from benchmarks.measure import reserveflow, scratch
from benchmarks.review import ten_times
from reserveflow import sql
from tests.paths import CLRD

BY_BATCH = """
    SELECT sum(seconds) AS seconds FROM run_steps WHERE step IN ('development', 'tail', 'variants',
    'averages', 'diagnostics', 'projections', 'joint', 'selection', 'cashflows', 'payment_model',
    'ranges')
"""
CLUSTER = "[compute]\ndask = 'local'\nworkers = 2\n"


def main() -> None:
    with scratch() as folder:
        reserveflow("run", CLRD, "--project", folder / "warm-up")
        tenfold, config = ten_times(folder), folder / "settings.toml"
        for case, (path, draws) in enumerate(((CLRD, 1000), (tenfold, 1000), (tenfold, 5000))):
            costs, projects = [], [folder / f"{name}-{case}" for name in ("alone", "dask")]
            for project, compute in zip(projects, ("", CLUSTER), strict=True):
                config.write_text(f"[simulation]\ndraws = {draws}\n{compute}")
                costs.append(reserveflow("run", path, "--config", config, "--project", project))
            alone, spread = costs
            share = sql(BY_BATCH, project=projects[0])["seconds"][0] / alone.seconds
            print(
                f"{path.name}, {draws:,} draws: alone {alone}, of which {share:.0%} can be spread. "
                f"On Dask {spread}: {spread.seconds / alone.seconds:.2f} times as long",
                flush=True,
            )
