"""The demo's simulated close: three lines in two companies and two currencies."""

from __future__ import annotations

import pandas as pd

from reserving.studies.simulated_books import Line, simulate

_CLASSES = {
    "Motor": ("Simulated US", "USD"),
    "Liability": ("Simulated US", "USD"),
    "Property": ("Simulated Europe", "EUR"),
}
"""Each class's company and currency."""
_TRIANGLES = {
    ("Motor", "loss", "net"): Line("motor retained", 810_000, 0.67, 5, 14, 4_000),
    ("Motor", "loss", "ceded"): Line("motor ceded", 90_000, 0.75, 8, 20, 3_000),
    ("Motor", "alae", "gross"): Line("motor expenses", 900_000, 0.05, 7, 18, 400),
    ("Motor", "salvage", "gross"): Line("motor salvage", 900_000, 0.04, 6, 12, 300),
    ("Liability", "loss", "gross"): Line("liability", 450_000, 0.62, 14, 28, 8_000),
    ("Liability", "alae", "gross"): Line("liability expenses", 450_000, 0.11, 14, 26, 1_000),
    ("Property", "loss", "gross"): Line("property", 600_000, 0.55, 3, 8, 9_000),
}
"""What is simulated for each class, component and reinsurance basis."""
_LABELS = ["segment", "company", "line", "currency", "component", "reinsurance"]
_CELL = ["origin", "valuation_date"]


def simulate_close() -> pd.DataFrame:
    """A long table of accident years 2018 to 2025, valued each quarter.

    Motor's losses are given gross and net, and every other triangle gross. Salvage is given as
    positive recoveries.
    """
    book = simulate(list(_TRIANGLES.values()), first_year=2018, months=96, origin_months=12, step=3)
    by_line = {
        name: rows.set_index(_CELL).drop(columns="segment")
        for name, rows in book.groupby("segment")
    }
    triangles = {key: by_line[line.name] for key, line in _TRIANGLES.items()}
    ceded = triangles.pop(("Motor", "loss", "ceded"))
    gross = (triangles["Motor", "loss", "net"] + ceded).round(2)
    triangles["Motor", "loss", "gross"] = gross
    labelled = {
        (name, _CLASSES[name][0], name, _CLASSES[name][1], component, reinsurance): rows
        for (name, component, reinsurance), rows in triangles.items()
    }
    return pd.concat(labelled, names=_LABELS).reset_index()
