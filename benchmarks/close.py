"""A full close of 200 simulated classes with all returns, against the CAS review.

Each class has gross losses, net losses and ALAE over ten accident years, in one of three
currencies. What is timed is its second year-end, which has a movement and a history.
"""

import shutil
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measure import at_most, reserveflow, scratch
from reserveflow import sql
from reserving.studies.simulated_books import Line, simulate
from tests.paths import CLRD

CLASSES = 200
PAIRS = 3
CURRENCIES = ("USD", "EUR", "GBP")
LINES = {"Motor": 1, "Marine": 3, "Property": 4, "Liability": 5, "Credit": 6}
"""Each line of business, and its segment in Solvency II's standard formula."""
ASSUMPTIONS = """
[data]
components = true

[currency]
reporting = "USD"
rates.2024-12-31 = { EUR = 1.04, GBP = 1.25 }
rates.2025-12-31 = { EUR = 1.16, GBP = 1.33 }

[ulae]
method = "classical"
ratio = 0.04

[[adjustments]]
name = "Storm"
reserving_class = "Property 002"
origin = 2025
valuation_date = 2025-12-31
gross = 900_000
ceded = 400_000

[cashflows]
curves = "curves.csv"

[returns]
make = ["solvency_ii", "ifrs17", "schedule_p", "us_gaap"]

[schedule_p]
surplus = { 2024-12-31 = 900e6, 2025-12-31 = 950e6 }

[solvency_ii.segments]
""" + "".join(f'"{line} *" = {segment}\n' for line, segment in LINES.items())


def main() -> None:
    with scratch() as folder:
        data = write_close(folder / "first")
        reserveflow("run", data, "--project", folder / "first", "--as-of", "2024Q4")
        ratios = []
        for pair in range(PAIRS):
            project = shutil.copytree(folder / "first", folder / f"close-{pair}")
            close = reserveflow("run", data, "--project", project)
            cas = reserveflow("run", CLRD, "--project", folder / f"cas-{pair}")
            print(f"Full close: {close}. CAS review: {cas}")
            ratios.append(close.seconds / cas.seconds)
        made = "FROM solvency_ii WHERE valuation_date = '2025-12-31' AND risk_margin > 0"
        assert len(sql(made, project=project)) == CLASSES
        at_most("a full close over the CAS review", median(ratios), 1.5)


def write_close(project: Path) -> Path:
    """Write the assumptions and the yield curves into a new project, and the data beside it."""
    project.mkdir()
    (project / "reserveflow.toml").write_text(ASSUMPTIONS)
    curves = [
        (day, currency, f"{years}y", level + 0.004 * n + 0.005 * (1 - np.exp(-years / 8)))
        for day, level in (("2024-12-31", 0.025), ("2025-12-31", 0.03))
        for n, currency in enumerate(CURRENCIES)
        for years in range(1, 31)
    ]
    headings = ["date", "currency", "term", "rate"]
    pd.DataFrame(curves, columns=headings).round(5).to_csv(project / "curves.csv", index=False)
    simulated_classes().to_csv(project.parent / "close.csv", index=False)
    return project.parent / "close.csv"


def simulated_classes() -> pd.DataFrame:
    """Accident years 2016 to 2025. Gross losses are the net ones and a ceded part."""
    rng, names = np.random.default_rng(0), list(LINES)
    labels = pd.DataFrame({"line": [names[n % len(names)] for n in range(CLASSES)]})
    labels["currency"] = [CURRENCIES[n % len(CURRENCIES)] for n in range(CLASSES)]
    labels.index = pd.Index([f"{line} {n:03}" for n, line in enumerate(labels["line"])])
    premiums, delays = rng.uniform(1e5, 1e6, CLASSES), rng.uniform(8, 36, CLASSES)

    def triangles(share: float, loss_ratio: float, seed: int) -> pd.DataFrame:
        lines = [
            Line(name, share * premium, loss_ratio, delay / 2, delay, 8_000 * loss_ratio)
            for name, premium, delay in zip(labels.index, premiums, delays, strict=True)
        ]
        rows = simulate(lines, first_year=2016, months=120, origin_months=12, step=12, seed=seed)
        return rows.set_index(["segment", "origin", "valuation_date"])

    net, ceded, alae = triangles(0.8, 0.65, 1), triangles(0.2, 0.7, 2), triangles(1, 0.08, 3)
    parts = {
        ("loss", "gross"): (net + ceded).round(2),
        ("loss", "net"): net,
        ("alae", "gross"): alae,
    }
    return (
        pd.concat(parts, names=["component", "reinsurance"]).reset_index().join(labels, "segment")
    )
