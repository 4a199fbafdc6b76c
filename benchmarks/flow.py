"""A whole review from the command line, against what Prefect and Great Expectations cost alone."""

import os

from benchmarks.measure import at_most, median_ratio, python, reserveflow, scratch
from tests.paths import CLRD, HALLIWELL

IMPORTS = "import prefect, great_expectations"
EMPTY_FLOW = """
import flows, great_expectations
from prefect import flow
flow(lambda: None, name="empty")()
"""


def main() -> None:
    with scratch() as folder:
        os.environ["PREFECT_SERVER_EPHEMERAL_ENABLED"] = "true"
        os.environ["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"] = "120"
        # Each side's first run creates what a machine keeps, such as Prefect's database.
        python("-c", EMPTY_FLOW)
        reserveflow("run", HALLIWELL, "--project", folder / "warm-up")

        ratio = median_ratio(
            lambda pair: reserveflow("run", HALLIWELL, "--project", folder / f"one-{pair}"),
            lambda pair: python("-c", IMPORTS),
            pairs=5,
        )
        at_most("one triangle over importing Prefect and Great Expectations", ratio, 1.8)
        ratio = median_ratio(
            lambda pair: reserveflow("run", CLRD, "--project", folder / f"cas-{pair}"),
            lambda pair: python("-c", EMPTY_FLOW),
            pairs=3,
        )
        at_most("CAS review over an empty flow", ratio, 1.3)
