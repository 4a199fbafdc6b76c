"""Actual emergence as a percentile of what the prior valuation predicted. Staudt, Section 4.

The prediction is centred on that valuation's expected emergence, and has the shape of its chosen
range. The range's variance is taken to resolve in step with the payment of the reserve. But the
systemic part of the `selected` range is an error in the level of all payments, so there it is the
standard error that is in proportion.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.floor import FLOORED
from reserving.ranges.models.selected import SYSTEMIC, range_shape
from reserving.ranges.simulated import Tabulated
from reserving.ranges.summary import PERCENTILES, percentiles
from reserving.steps.sparse import without_expected_warnings
from reserving.steps.step import step
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection

_SHOWN = ("p5", "p25", "p50", "p75", "p95")
_ROUNDING = 1e-9


@step("ranges", views=("emergence_ranges",))
def emergence(
    assumptions: Assumptions, triangles: Book, selection: tuple[Selection, ...], prior: Prior | None
) -> Result[None]:
    if prior is None:
        return Result(None)
    tables, stored = Tables(), _stored_ranges(prior)
    for then, now in common(prior.selections, selection):
        known, both = stored.reindex(now.segments), then.present & now.present
        values = known[list(PERCENTILES)].to_numpy(dtype=float)
        mean, error = (known[name].to_numpy(dtype=float) for name in ("mean", "std_error"))
        levels, size = list(PERCENTILES.values()), then.total(np.abs(then.unpaid))
        # The floor is on the whole reserve. One period's share of the spread is not held by it.
        at_floor = known["distribution"].astype("str").str.endswith(FLOORED, na=False).to_numpy()
        below = np.minimum(range_shape(mean, error, size).quantile(levels), 0.0)
        unpaid = Tabulated(
            mean, error, levels, np.where(at_floor[:, None] & (values == 0), below, values)
        )
        share = _share_resolved(then, now, both)
        level = divide(SYSTEMIC * size, error, 0.0) ** 2
        systemic = np.where(known["model"] == "selected", np.minimum(level, 1.0), 0.0)
        scale = np.sqrt(systemic * share**2 + (1 - systemic) * share)
        tail = np.array([assumptions.for_segment(s).ranges.emergence_tail for s in now.segments])
        unplaced = np.zeros(len(tail), dtype=bool)
        for measure in MEASURES:
            start = triangles.cell(
                measure, now.segments, now.grid.origins, then.latest.age[measure]
            )
            emerged = now.latest.loss[measure] - finite(start, then.latest.loss[measure])
            counted = both & np.isfinite(emerged)
            actual = sum_where(emerged, counted)
            expected = sum_where(then.emergence(measure, now.latest.age[measure]), counted)
            predicted = unpaid.moved(expected - scale * mean, scale)
            columns = percentiles(predicted, _SHOWN)
            size = sum_where(np.abs(now.latest.loss[measure]), counted)
            as_expected = np.abs(actual - expected) <= _ROUNDING * size
            place = predicted.cdf(np.where(as_expected, predicted.mean, actual)) + 0 * columns.pop(
                "mean"
            )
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
    columns = ["segment", "model", "distribution", "mean", "std_error", *PERCENTILES]
    stored = prior.tables.get("ranges")
    if stored is None:
        return pd.DataFrame(columns=columns).set_index("segment")
    return stored.loc[stored["is_chosen"] & (stored["horizon"] == "ultimate"), columns].set_index(
        "segment"
    )


def _share_resolved(then: Selection, now: Selection, both: Bools) -> Floats:
    """The share of the reserve that was to be paid by now, or reported where paid is not given."""
    shares = []
    for measure in MEASURES:
        due = np.abs(then.emergence(measure, now.latest.age[measure]))
        left = np.abs(then.ultimate - then.latest.loss[measure])
        shares.append(np.minimum(divide(sum_where(due, both), sum_where(left, both), 1.0), 1.0))
    return finite(*shares)
