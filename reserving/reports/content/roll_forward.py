"""The roll-forward of a book whose segments may be added. A ledger has its own, in `booked`."""

from __future__ import annotations

from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import long_date, paid_in_period


def roll_forward(figures: Figures) -> list[tuple[str, float]]:
    """The steps from the prior reserve to this one, or between ultimates if payments lack."""
    since, periods = figures.report_data.prior_date, figures.period.many
    if since is None or not figures.alike:
        return []
    sums = figures.rolled.select_dtypes(float).sum(skipna=False)
    development = figures.total["development"]
    if sums.notna().all():
        name, start, end = "Unpaid losses", sums["prior_unpaid"], sums["unpaid"]
        others = [(paid_in_period(figures.is_estimated), -sums["paid_in_period"])]
        dropped = -sums["dropped_unpaid"]
    else:
        name, start, end = "Ultimate losses", sums["prior_ultimate"], sums["ultimate"]
        others = []
        gone = figures.rolled["prior_ultimate"] + figures.rolled["incurred_in_period"]
        dropped = -gone[figures.rolled["ultimate"] == 0].sum()
    return [
        (f"{name} at {long_date(since)}", start),
        (f"Change in prior {periods}", development),
        (f"Losses on new {periods} and exposure", sums["incurred_in_period"] - development),
        *others,
        *([(f"{figures.period.heading}s that left the data", dropped)] if dropped else []),
        (f"{name} at {long_date(figures.report_data.valuation_date)}", end),
    ]
