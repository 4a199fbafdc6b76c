"""The change since the prior valuation: by driver, and actual against expected."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, Ints, finite
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.cells import Cells
from reserving.data.triangles import month_ends
from reserving.movement.claims import claims_behind
from reserving.movement.drivers import ORDERS, decompose
from reserving.movement.fast_close import estimated_cells
from reserving.movement.regrouping.findings import regrouping_findings
from reserving.steps.step import step
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection

Lookup = Callable[[str, np.ndarray, Ints, Ints], Floats]
"""Today's figure for a cell, as `Book.cell` gives it."""
_QUARTERS_AHEAD = 4
_KEYS = ["segment", "origin"]


@step(
    "movement",
    "mapping",
    views=(
        *("movements", "roll_forward", "actual_vs_expected", "expected_emergence"),
        *("carried_development", "regrouped_segments", "claim_movements", "triangles"),
    ),
)
def movement(
    assumptions: Assumptions,
    cells: Cells,
    triangles: Book,
    selection: tuple[Selection, ...],
    prior: Prior | None,
) -> Result[pd.DataFrame | None]:
    """The movement since the prior valuation. The value is the rows of `movements`, if any."""
    tables = Tables()
    for selected_batch in selection:
        tables.add("expected_emergence", *_expected_emergence(selected_batch))
        tables.add("carried_development", _carried_development(selected_batch, triangles))
    tables.add("triangles", *estimated_cells(cells, selection))
    if prior is not None:
        tables.add("findings", regrouping_findings(prior, assumptions))
        since = pd.Timestamp(prior.valuation_date)
        if prior.successors is not None:
            regrouped = prior.successors.query("segment != segment_before or share != 1")
            tables.add("regrouped_segments", regrouped.assign(prior_valuation_date=since))
        compared = compare(prior.selections, selection, triangles.cell, assumptions)
        if (actual := compared.get("actual_vs_expected")) is not None:
            compared["claim_movements"] = claims_behind(cells, actual, prior.valuation_date)
        for name, frame in compared.items():
            tables.add(name, frame.assign(prior_valuation_date=since))
    found = tables.collect()
    return Result(found.get("movements"), found)


def compare(
    prior: Sequence[Selection], current: Sequence[Selection], cell: Lookup, assumptions: Assumptions
) -> dict[str, pd.DataFrame]:
    """`movements`, `roll_forward` and `actual_vs_expected` between any two valuations."""
    tables = Tables()
    before, after = (_ultimates(selections) for selections in (prior, current))
    kept = [before[_KEYS].iloc[:0]]
    for then, now in common(prior, current):
        both = then.present & now.present
        restated = _restated(then, cell)
        for driver, where, amount in drivers_of(then, now, cell, assumptions):
            shown = where & (amount != 0) if driver == "new_origin" else where
            tables.add("movements", now.by_origin(shown, driver=driver, amount=amount))
        for measure in MEASURES:
            start = finite(restated[measure], then.latest.loss[measure])
            actual = now.latest.loss[measure] - start
            expected = then.emergence(measure, now.latest.age[measure])
            rows = now.by_origin(
                both & np.isfinite(actual),
                measure=measure,
                actual=actual,
                expected=expected,
                difference=actual - expected,
            )
            tables.add("actual_vs_expected", rows)
        kept.append(now.by_origin(both))

    continuing = pd.MultiIndex.from_frame(pd.concat(kept))
    for frame, driver, sign in ((after, "new_origin", 1), (before, "dropped_origin", -1)):
        alone = frame[~pd.MultiIndex.from_frame(frame[_KEYS]).isin(continuing)]
        tables.add("movements", alone[_KEYS].assign(driver=driver, amount=sign * alone["ultimate"]))
    tables.add("roll_forward", _roll_forward(before, after))
    return tables.collect()


def drivers_of(
    then: Selection, now: Selection, cell: Lookup, assumptions: Assumptions
) -> Iterator[tuple[str, Bools, Floats]]:
    """Each driver, where it applies and its amounts, for a pair of selections from `common`.

    An origin that only one of them has is not included: all of its ultimate is new or dropped.
    """
    restated, both = _restated(then, cell), then.present & now.present
    orders = np.array([assumptions.for_segment(s).movement.order for s in now.segments])
    for order in (order for order in ORDERS if order in orders):
        for driver, amount in decompose(then, now, restated, order).items():
            yield driver, both & (orders == order)[:, None], amount


def _restated(then: Selection, cell: Lookup) -> dict[str, Floats]:
    """What today's data gives for an earlier valuation's latest losses, where it has them.

    An estimate that turns out wrong was not restated, so its true-up is left to be experience.
    """
    is_data = True if then.estimated is None else ~then.estimated
    return {
        m: np.where(is_data, cell(m, then.segments, then.grid.origins, then.latest.age[m]), np.nan)
        for m in MEASURES
    }


def _ultimates(selections: Sequence[Selection]) -> pd.DataFrame:
    return pd.concat(
        b.by_origin(ultimate=b.ultimate, paid=b.latest.loss["paid"]) for b in selections
    )


def _roll_forward(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    both = after.merge(before, on=_KEYS, how="outer", suffixes=("", "_prior"), indicator=True)
    both.loc[both["_merge"] == "left_only", ["ultimate_prior", "paid_prior"]] = 0.0
    dropped = both["_merge"] == "right_only"
    prior_unpaid = both["ultimate_prior"] - both["paid_prior"]
    return both[_KEYS].assign(
        prior_ultimate=both["ultimate_prior"],
        ultimate=both["ultimate"].where(~dropped, 0.0),
        prior_unpaid=prior_unpaid,
        paid_in_period=(both["paid"] - both["paid_prior"]).where(~dropped, 0.0),
        incurred_in_period=(both["ultimate"] - both["ultimate_prior"]).where(~dropped, 0.0),
        dropped_unpaid=prior_unpaid.where(dropped, 0.0),
        unpaid=(both["ultimate"] - both["paid"]).where(~dropped, 0.0),
    )


def _expected_emergence(selection: Selection) -> list[pd.DataFrame]:
    ahead = 3 * np.arange(_QUARTERS_AHEAD + 1)
    frames = []
    for measure in MEASURES:
        so_far = [
            selection.emergence(measure, selection.grid.valuation_ages + months) for months in ahead
        ]
        amounts = np.diff(np.stack(so_far, axis=-1), axis=-1)
        frames.append(
            selection.rows(
                selection.present[..., None] & np.isfinite(amounts),
                origin=selection.grid.origin_dates[:, None],
                measure=measure,
                period_end=month_ends(selection.grid.valuation + ahead[1:]),
                amount=amounts,
            )
        )
    return frames


def _carried_development(selection: Selection, book: Book) -> pd.DataFrame:
    """The one- and two-year development columns of Schedule P Part 2."""
    grid = selection.grid
    now, year_ago, two_ago = (
        book.cell("carried", selection.segments, grid.origins, grid.valuation_ages - months)
        for months in (0, 12, 24)
    )
    return selection.by_origin(
        np.isfinite(now), carried=now, one_year=now - year_ago, two_year=now - two_ago
    )
