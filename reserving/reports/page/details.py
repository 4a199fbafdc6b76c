"""Each segment's exhibits as data, packed so that the page unpacks only what is opened."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from reserving.reports.content.cash import by_year
from reserving.reports.content.figures import Figures

_CELLS_PACKED = 5_000
"""Triangle cells, with all that goes with them, that the page unpacks at once."""

_COLUMNS = {
    "triangles": "origin age_months paid reported estimated",
    "residuals": "measure origin age_months weight standardised",
    "factors": "measure age_months factor cdf is_tail intercept",
    "origin_factors": "measure origin age_months factor cdf intercept",
    "link_averages": (
        "measure age_months volume_all volume_5 volume_3 simple_all simple_5 simple_3 ex_high_low "
        "geometric least_squares"
    ),
    "credibility": "measure age_months to_age_months pool_factor own_weight",
    "average_reserves": "measure average reserve",
    "tails": "measure method selected factor std_error r_squared",
    "estimates": "origin method ultimate",
    "estimate_totals": "method ultimate",
    "selections": "origin method weight",
    "ranges": (
        "model horizon is_chosen mean std_error p5 p10 p25 p50 p75 p90 p95 p99 p99_5 "
        "selected_percentile carried_percentile"
    ),
    "actual_vs_expected": "origin measure actual expected",
    "claim_movements": "origin measure claim rank amount difference",
    "held_ultimates": "origin refit_ultimate difference",
    "emergence_ranges": "measure actual expected p5 p25 p75 p95 percentile",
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
    """The chunks in order. Each is {table: {column: values}}, and `segment` is a position."""
    numbers = chunks(figures)
    for block in figures.sizes.blocks():
        parts: dict[int, list[str]] = {number: [] for number in numbers.loc[block].unique()}
        for name, frame in _tables(figures, block):
            frame = frame[frame["segment"].isin(block)]
            codes, names = pd.factorize(frame["segment"])
            position = numbers.index.get_indexer(names)[codes]
            frame = frame.assign(segment=position).sort_values("segment", kind="stable")
            held = numbers.to_numpy()[frame["segment"]]
            for number, texts in parts.items():
                start, end = np.searchsorted(held, [number, number + 1])
                texts.append(f'"{name}":{columns_json(frame.iloc[start:end])}')
        yield from (pack(("{" + ",".join(texts) + "}").encode()) for texts in parts.values())


def pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 4)).decode()


def columns_json(frame: pd.DataFrame) -> str:
    """A table as JSON, by column. Dates are months since 1970, and text is names and codes."""
    texts = []
    for name, column in frame.items():
        if column.dtype.kind == "M":
            text = _json(column.to_numpy().astype("datetime64[M]").astype(int))
        elif column.dtype == "str":
            codes, names = pd.factorize(column)
            text = f'{{"names":{_json(names)},"codes":{_json(codes)}}}'
        else:
            text = _json(column)
        texts.append(f'"{name}":{text}')
    return "{" + ",".join(texts) + "}"


def _json(values: object) -> str:
    return pd.Series(values).to_json(orient="values", double_precision=7)


def _tables(figures: Figures, segments: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    report_data, decimals = figures.report_data, figures.decimals
    rounded = {"estimates": {"ultimate": decimals}, "residuals": {"standardised": 2}}
    for name, columns in _COLUMNS.items():
        rows = report_data.view(name, segments)[["segment", *columns.split()]]
        yield name, rows.round(rounded[name]) if name in rounded else rows
    yield "reserves", figures.origins[["segment", *_ORIGINS.split()]]
    found = figures.findings[figures.findings["segment"].isin(segments)]
    yield "findings", found.assign(message=figures.period.reword_all(found["message"]))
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
