"""What a reader must be told of a version that was rolled forward, or whose ultimates were held."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.story.causes import net_weights
from reserving.reports.content.wording import long_date, origin_labels


def cautions(figures: Figures) -> list[str]:
    """Sentences to stand above the figures. An ordinary version has none."""
    return [*_estimated(figures), *_held(figures), *_true_up(figures)]


def held(figures: Figures) -> pd.DataFrame:
    """Each held ultimate beside its refit, the largest difference first."""
    rows = figures.report_data.view("held_ultimates")
    size = rows["difference"].abs() * rows["segment"].map(figures.likeness.rates).astype(float)
    rows = rows.assign(label=origin_labels(rows, figures.origin_months), size=size)
    return rows.sort_values("size", ascending=False, kind="stable")


def _estimated(figures: Figures) -> Iterator[str]:
    rows = figures.report_data.view("estimated_emergence")
    if rows.empty:
        return
    first, last = rows["data_date"].min(), rows["data_date"].max()
    ends = f"on {long_date(last)}"
    if first != last:
        ends = f"between {long_date(first)} and {long_date(last)}"
    paid = ""
    if figures.has_total and rows["paid"].notna().any():
        total = (rows["paid"] * net_weights(figures, rows)).sum()
        paid = f", with {'net ' if figures.booked else ''}payments of {figures.money(total)}"
    yield (
        f"This version is estimated. The data ends {ends}, and was rolled forward to "
        f"{long_date(figures.report_data.valuation_date)} on expected emergence{paid}."
    )


def _held(figures: Figures) -> Iterator[str]:
    rows = figures.report_data.view("held_ultimates")
    if rows.empty:
        return
    text = f"The ultimates of prior {figures.period.many} are held at the prior valuation's."
    if figures.has_total:
        gap = (rows["difference"] * net_weights(figures, rows)).sum()
        what = "projected net ultimates" if figures.booked else "reserve"
        if round(gap, figures.decimals) == 0:
            text += f" A refit on the new data would have left the {what} the same in total."
        else:
            moved = f"{figures.money(abs(gap))} {'higher' if gap > 0 else 'lower'}"
            text += f" A refit on the new data would have put the {what} {moved}."
    yield text


def _true_up(figures: Figures) -> Iterator[str]:
    since = figures.report_data.prior_date
    if since and len(figures.report_data.prior_view("estimated_emergence")):
        yield (
            f"The valuation at {long_date(since)} was estimated from earlier data, so the movement "
            "since then includes its true-up."
        )
    if since and figures.was_held and not figures.is_held:
        yield (
            f"Ultimates were held at {long_date(since)}, so the movement since then includes what "
            "a refit would have shown at that date."
        )
