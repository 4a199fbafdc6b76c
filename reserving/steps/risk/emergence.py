"""Actual emergence as a percentile of what the prior valuation predicted. Staudt, Section 4."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import finite, sum_where
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.distributions import ROUNDING
from reserving.ranges.emergence import RANGE_COLUMNS, SHOWN, surprise
from reserving.ranges.floor import floored, only_grows
from reserving.ranges.summary import percentiles
from reserving.steps.sparse import without_expected_warnings
from reserving.steps.step import step
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection


@step("ranges", views=("emergence_ranges",))
def emergence(
    assumptions: Assumptions, triangles: Book, selection: tuple[Selection, ...], prior: Prior | None
) -> Result[None]:
    if prior is None:
        return Result(None)
    tables, stored, growing = Tables(), _stored_ranges(prior), _growing(triangles)
    for then, now in common(prior.selections, selection):
        known, both = stored.reindex(now.segments), then.present & now.present
        due = {measure: then.emergence(measure, now.latest.age[measure]) for measure in MEASURES}
        spread = surprise(then, known, due, both)
        tail = np.array([assumptions.for_segment(s).ranges.emergence_tail for s in now.segments])
        unplaced = np.zeros(len(tail), dtype=bool)
        for measure in MEASURES:
            start = triangles.cell(
                measure, now.segments, now.grid.origins, then.latest.age[measure]
            )
            emerged = now.latest.loss[measure] - finite(start, then.latest.loss[measure])
            counted = both & np.isfinite(emerged)
            actual, expected = sum_where(emerged, counted), sum_where(due[measure], counted)
            predicted = spread.moved(expected)
            has_floor = growing.loc[now.segments].to_numpy() & (measure == "paid")
            columns = percentiles(floored(predicted, has_floor), SHOWN)
            size = sum_where(np.abs(now.latest.loss[measure]), counted)
            as_expected = np.abs(actual - expected) <= ROUNDING * size
            place = predicted.cdf(np.where(as_expected, predicted.mean, actual))
            place += 0 * columns.pop("mean")
            shown = counted.any(axis=1)
            extreme = shown & (np.abs(place - 0.5) > 0.5 - tail)
            unplaced |= shown & np.isnan(place)
            rows = now.rows(
                shown,
                prior_valuation_date=pd.Timestamp(prior.valuation_date),
                measure=measure,
                model=known["model"].to_numpy(dtype=object),
                actual=actual,
                expected=expected,
                **columns,
                percentile=place,
                is_extreme=np.where(np.isnan(place), np.array(None), extreme),
            )
            tables.add("emergence_ranges", rows.astype({"is_extreme": "boolean"}))
            messages = [
                f"{measure.capitalize()} losses moved by {a:,.0f} since {prior.valuation_date}, "
                f"against {e:,.0f} expected: percentile {100 * p:.1f} of that valuation's range."
                for a, e, p in zip(actual[extreme], expected[extreme], place[extreme], strict=True)
            ]
            tables.add("findings", now.flag(extreme, "emergence_extreme", "warning", messages))
        text = "The prior valuation had no range or no pattern, so emergence has no percentile."
        tables.add("findings", now.flag(unplaced, "emergence_not_placed", "info", text))
    return Result(None, without_expected_warnings(tables.collect(), triangles))


def _stored_ranges(prior: Prior) -> pd.DataFrame:
    """The chosen model's ultimate range, by segment."""
    stored = prior.tables.get("ranges")
    if stored is None:
        return pd.DataFrame(columns=RANGE_COLUMNS)
    chosen = stored[stored["is_chosen"] & (stored["horizon"] == "ultimate")]
    return chosen.set_index("segment")[RANGE_COLUMNS]


def _growing(book: Book) -> pd.Series:
    """By segment, whether paid losses have never fallen."""
    return pd.concat(pd.Series(only_grows(batch, "paid"), batch.segments) for batch in book.batches)
