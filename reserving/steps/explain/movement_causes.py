"""The causes of the movement: new data, refitting, the actuary's changes, or a new release.

The prior assumptions are fitted again to today's data. What today's assumptions give beyond that
is judgement. If the prior valuation came from another release, its assumptions are also fitted
again to its own data, and any difference from what it published is due to the release.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import in_force
from reserving.core.errors import ReserveFlowError
from reserving.core.findings import findings
from reserving.core.periods import month_number
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.cells import Cells
from reserving.methods.method import Method
from reserving.movement.fast_close import HELD
from reserving.movement.moved_ages import left_behind
from reserving.steps.estimation import SELECTION_SECTIONS, select_again
from reserving.steps.explain.movement import Lookup, compare
from reserving.steps.step import step
from reserving.valuation.prior import Prior, lined_up
from reserving.valuation.selection import Selection

FROM_THE_DATA = ("restatement", "new_origin", "dropped_origin", "experience", "premium")
"""The drivers that new data moves with nothing fitted again."""
_USUAL_CAUSES = dict.fromkeys(FROM_THE_DATA, "data") | {"override": "judgement"}
_KEYS = ["segment", "origin", "driver"]
_ROUNDING = 1e-11


@step(*SELECTION_SECTIONS, "movement", "mapping", views=("movement_causes",))
def movement_causes(
    assumptions: Assumptions,
    cells: Cells,
    triangles: Book,
    selection: tuple[Selection, ...],
    movement: pd.DataFrame | None,
    prior: Prior | None,
    reference: Cells | None,
    methods: Mapping[str, Method],
) -> Result[None]:
    """Split each driver by cause. Nothing is fitted unless the assumptions or the code changed."""
    if prior is None or movement is None:
        return Result(None)
    tables, moved = Tables(), movement.groupby(_KEYS, sort=False)["amount"].sum()
    today, parts, rest = assumptions.at(cells.valuation_date).plain, {}, "refit"
    untold: list[str] = []
    try:
        if prior.assumptions is None:
            rest = "unknown"
        elif _meaning(stated := _as_at(prior, prior.assumptions, today)) != _meaning(today):
            earlier = Assumptions.published(_named_as(assumptions, stated), prior.assumptions_name)
            refitted = select_again(cells, earlier, methods, reference=reference)
            refitted = tuple(_with_overrides_of(selection, batch) for batch in refitted)
            without = _drivers(prior.selections, refitted, triangles.cell, assumptions)
            changed = moved.sub(without, fill_value=0.0)
            parts["judgement"] = changed[changed.index.get_level_values("driver") != "override"]
        if prior.assumptions is not None:
            untold = _with_ages_that_moved(prior, prior.assumptions, selection)
        if prior.earlier_release is not None:
            parts["release"] = _due_to_release(prior, methods, assumptions, movement)
    except ReserveFlowError as error:
        rest = "refit" if parts else "unknown"
        text = (
            f"The assumptions of {prior.valuation_date} cannot be run again, so the movement is "
            f"not fully split into refit, judgement and release. {error}"
        )
        tables.add("findings", findings("causes_unknown", "info", text))
    rows = _by_cause(moved, parts, rest, selection)
    is_untold = (rows["cause"] == "refit") & rows["segment"].isin(untold)
    rows = rows.assign(cause=rows["cause"].mask(is_untold, "unknown"))
    tables.add(
        "movement_causes", rows.assign(prior_valuation_date=pd.Timestamp(prior.valuation_date))
    )
    return Result(None, tables.collect())


def _as_at(prior: Prior, document: Mapping[str, Any], closing: Mapping[str, Any]) -> dict[str, Any]:
    """A stored document as at its date. It holds nothing, and rolls forward if `closing` does."""
    plain = in_force(document, month_number(prior.valuation_date))
    plain.pop("fast_close", None)
    if closing.get("fast_close", {}).get("roll_forward"):
        plain["fast_close"] = {"roll_forward": True}
    return plain


def _named_as(today: Assumptions, stated: Mapping[str, Any]) -> dict[str, Any]:
    """Earlier assumptions whose blocks reach all the triangles that a class has today."""
    data = {**stated.get("data", {}), "components": True}
    return {**stated, "data": data} if today.by_class else dict(stated)


def _with_ages_that_moved(
    prior: Prior, document: Mapping[str, Any], selection: Sequence[Selection]
) -> list[str]:
    """The segments whose refit lacks some prior judgement, as the links that it named are gone."""
    grids = {(own.grid.first_age, own.grid.step) for own in (*prior.selections, *selection)}
    if len(grids) == 1:
        return []
    earlier = Assumptions.published(document).at(prior.valuation_date)
    return [own.segment for own in left_behind(prior, earlier, selection)]


def _with_overrides_of(today: Sequence[Selection], refitted: Selection) -> Selection:
    """The refit with each of its overrides as it is today, or without it if it is gone.

    An override that the refit kept would hide what the data and the refit do to its origin.
    """
    now = lined_up(refitted, today, lambda selection, _: selection.override)
    return replace(refitted, override=np.where(np.isnan(refitted.override), np.nan, now))


def _meaning(plain: Mapping[str, Any]) -> Any:
    """All that a document states which can change a selected ultimate."""

    def stated(table: Any) -> Any:
        if isinstance(table, list | tuple):
            return [stated(item) for item in table]
        if not isinstance(table, Mapping):
            return table.isoformat() if isinstance(table, date) else table
        inner = {str(key): stated(value) for key, value in table.items() if key != "reason"}
        return {key: value for key, value in inner.items() if value != {} or key == "weights"}

    blocks = [("*", plain), *plain.get("segments", {}).items()]
    kept = [
        (pattern, stated({name: block[name] for name in SELECTION_SECTIONS if name in block}))
        for pattern, block in blocks
    ]
    return [(pattern, block) for pattern, block in kept if block]


def _drivers(
    before: Sequence[Selection], after: Sequence[Selection], cell: Lookup, assumptions: Assumptions
) -> pd.Series:
    rows = compare(before, after, cell, assumptions)["movements"]
    return rows.groupby(_KEYS, sort=False)["amount"].sum()


def _due_to_release(
    prior: Prior, methods: Mapping[str, Method], assumptions: Assumptions, movement: pd.DataFrame
) -> pd.Series:
    """What today's code makes of the prior valuation, less what was published, by driver."""
    release = prior.earlier_release
    assert release is not None
    stated = _as_at(prior, release.assumptions, release.assumptions)
    earlier = Assumptions.published(stated, prior.assumptions_name)
    again = select_again(release.cells, earlier, methods, reference=release.reference)
    as_fitted = [
        replace(batch, additions={k: v for k, v in batch.additions.items() if k != HELD})
        for batch in release.selections
    ]

    def unrestated(measure: str, segments: Any, origins: Any, ages: Any) -> Any:
        return np.full(ages.shape, np.nan)

    rows = _drivers(as_fitted, again, unrestated, assumptions).reset_index()
    if prior.successors is not None:
        rows = rows.rename(columns={"segment": "segment_before"}).merge(prior.successors)
        rows["amount"] *= rows["share"]
    continuing = movement.loc[movement["driver"] == "experience", ["segment", "origin"]]
    return rows.merge(continuing).groupby(_KEYS, sort=False)["amount"].sum()


def _by_cause(
    moved: pd.Series, parts: Mapping[str, pd.Series], rest: str, selection: Sequence[Selection]
) -> pd.DataFrame:
    """Rows by cause. What `parts` leave of a driver has its usual cause, or else `rest`."""
    table = pd.concat({"rest": moved, **parts}, axis=1).fillna(0.0)
    if parts:
        sizes = pd.concat(batch.by_origin(size=np.abs(batch.ultimate)) for batch in selection)
        size = table.index.to_frame(index=False).merge(sizes, how="left")["size"].fillna(0.0)
        rounding = _ROUNDING * size.to_numpy()[:, None]
        table[list(parts)] = table[list(parts)].mask(table[list(parts)].abs() <= rounding, 0.0)
        left = table["rest"] - table[list(parts)].sum(axis=1)
        table["rest"] = left.mask(left.abs() <= rounding[:, 0], 0.0)
    rows = table.rename_axis(columns="cause").stack().rename("amount").reset_index()
    usual = rows["driver"].map(_USUAL_CAUSES).fillna(rest)
    rows = rows.assign(cause=rows["cause"].mask(rows["cause"] == "rest", usual))
    return rows[rows["amount"] != 0]
