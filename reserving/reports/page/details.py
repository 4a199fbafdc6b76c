"""Each segment's exhibits as data, packed so that the page unpacks only what is opened."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.progress import counted
from reserving.data.lines import LINES
from reserving.reports.content.cash import by_year
from reserving.reports.content.figures import Figures
from reserving.reports.page.packing import numbers_of, pack_tables

_CELLS_PACKED = 5_000
"""Triangle cells, with all that goes with them, that the page unpacks at once."""

_AVERAGES = (
    "volume_all volume_5 volume_3 simple_all simple_5 simple_3 ex_high_low geometric least_squares"
)
_OUTCOMES = "mean std_error p5 p10 p25 p50 p75 p90 p95 p99 p99_5"
_COLUMNS = {
    "triangles": "origin age_months paid reported estimated",
    "residuals": "measure origin age_months weight standardised",
    "factors": "measure age_months factor cdf is_tail intercept",
    "origin_factors": "measure origin age_months factor cdf intercept",
    "link_averages": f"measure age_months {_AVERAGES}",
    "credibility": "measure age_months to_age_months pool_factor own_weight",
    "benchmarks": "measure age_months line factor cdf is_used",
    "average_reserves": "measure average reserve",
    "tails": "measure method selected factor std_error r_squared",
    "estimates": "origin method ultimate",
    "estimate_totals": "method ultimate",
    "selections": "origin method weight",
    "ranges": f"model horizon is_chosen {_OUTCOMES} selected_percentile carried_percentile",
    "actual_vs_expected": "origin measure actual expected",
    "claim_movements": "origin measure claim rank amount difference",
    "held_ultimates": "origin refit_ultimate difference",
    "emergence_ranges": "measure actual expected p5 p25 p75 p95 percentile",
}
_AMOUNTS = {"estimates": "ultimate", "ranges": _OUTCOMES}
_RATIOS = {
    "link_averages": _AVERAGES,
    "residuals": "standardised",
    "credibility": "pool_factor own_weight",
    "tails": "std_error r_squared",
    "ranges": "selected_percentile carried_percentile",
}
_ORIGINS = (
    "origin label age_months premium paid reported ultimate ibnr unpaid carried_reserve override "
    "recoveries earned_share reason estimated"
)


def chunks(figures: Figures) -> pd.Series:
    """The number of the chunk that holds each segment."""
    cells, blocks = figures.sizes.triangle_cells, figures.sizes.blocks()
    block = np.repeat(np.arange(len(blocks)), [len(segments) for segments in blocks])
    return cells.groupby([block, cells.groupby(block).cumsum() // _CELLS_PACKED]).ngroup()


def packed_details(figures: Figures) -> Iterator[str]:
    """The chunks in order. Each has every table, in which `segment` is a position in the list."""
    numbers = chunks(figures)
    for block in counted(figures.sizes.blocks()):
        parts: dict[int, dict[str, Any]] = {number: {} for number in numbers.loc[block].unique()}
        for name, frame in _tables(figures, block):
            codes, names = pd.factorize(frame["segment"])
            # Rows of no segment, or of one that is not in the report, go in no chunk.
            position = np.append(numbers.index.get_indexer(names), -1)[codes]
            chunk = np.append(numbers.to_numpy(), -1)[position]
            columns = numbers_of(frame.assign(segment=position))
            for number, tables in parts.items():
                rows = np.flatnonzero(chunk == number)
                tables[name] = {heading: own.take(rows) for heading, own in columns.items()}
        yield from map(pack_tables, parts.values())


def _tables(figures: Figures, segments: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    report_data, decimals = figures.report_data, figures.decimals
    for name, columns in _COLUMNS.items():
        rows = report_data.view(name, segments)[["segment", *columns.split()]]
        if name == "benchmarks":
            rows = rows.replace({"line": LINES})
        # The largest tables are kept only as finely as the page shows them.
        amounts, ratios = (shown.get(name, "").split() for shown in (_AMOUNTS, _RATIOS))
        yield name, rows.assign(**rows[amounts].round(decimals), **rows[ratios].astype("float32"))
    yield "reserves", figures.origins[["segment", *_ORIGINS.split()]]
    found = figures.findings[["segment", "severity", "tier", "rule", "message", "source"]]
    yield "findings", found
    changes = figures.development
    yield "changes", changes.sum(axis=1).rename("amount").reset_index()
    drivers = changes.groupby("segment").sum().rename_axis(columns="driver")
    yield "drivers", drivers.melt(ignore_index=False, value_name="amount").reset_index()
    yield (
        "cash",
        by_year(report_data.view("cashflows", segments), report_data.valuation_date, ["segment"]),
    )
    if history := figures.history.ultimates(segments):
        yield "history", pd.concat(history, ignore_index=True).round({"ultimate": decimals + 2})
