"""Judgement that was carried forward unchanged, though the data has moved on from it."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.amounts import amount, decimals_for
from reserving.core.arrays import Bools, Floats, sum_where
from reserving.core.findings import findings
from reserving.valuation.selection import Selection, parts

_ROUNDING = 1e-9


def stale_overrides(
    then: Selection, now: Selection, assumptions: Assumptions, since: date
) -> Iterator[pd.DataFrame]:
    """Overrides that are stated as they were, on origins that have since earned or developed."""
    before, latest = then.latest, now.latest
    earning = _moved(before.earned, latest.earned) | _moved(before.premium, latest.premium)
    developed = {m: _moved(before.loss[m], latest.loss[m]) for m in MEASURES}
    stale = then.present & now.present & (earning | developed["paid"] | developed["reported"])
    stale &= _unchanged(then, now)
    if not stale.any():
        return
    stale &= _stated_at(since, now, assumptions)
    calculated, labels = now.calculated(), now.grid.origin_labels
    for at in zip(*np.nonzero(stale), strict=True):
        places = decimals_for([now.override[at], calculated[at]])
        premiums = [own.premium[at] * own.earned[at] for own in (before, latest)]
        figures: list[tuple[str, Any, Any, Any]] = [
            (
                "earned premium",
                premiums[0],
                premiums[1],
                earning[at] and np.isfinite(sum(premiums)),
            ),
            *((m, before.loss[m][at], latest.loss[m][at], developed[m][at]) for m in MEASURES),
        ]
        changes = [
            f"{name} went from {amount(old, places)} to {amount(new, places)}"
            for name, old, new, moved in figures
            if moved
        ] or ["more of the period has been earned"]
        text = (
            f"The override of {labels[at[1]]} is unchanged since {since}, while "
            f"{', and '.join(changes)}. It gives an ultimate of "
            f"{amount(now.override[at], places)}, and the methods give "
            f"{amount(calculated[at], places)}. Revise or remove it, or confirm it with "
            f"valid_at = {now.grid.valuation_date}."
        )
        gap = calculated[at] - now.override[at]
        yield findings("override_stale", "warning", text, now.segments[at[0]], amount=gap)


def _moved(old: Floats, new: Floats) -> Bools:
    return np.abs(new - old) > _ROUNDING * np.abs(old)


def _unchanged(then: Selection, now: Selection) -> Bools:
    """Where both have an override of the same kind and the same stated value."""

    def stated(selection: Selection) -> dict[str, Floats]:
        terms = dict(selection.override_terms)
        is_term = np.any([np.isfinite(values) for values in terms.values()], axis=0)
        return terms | {"ultimate": np.where(is_term, np.nan, selection.override)}

    old, new = stated(then), stated(now)
    return np.any([old[key] == new[key] for key in old.keys() & new.keys()], axis=0)


def _stated_at(day: date, now: Selection, assumptions: Assumptions) -> Bools:
    """The overrides whose dates reach back to a day. Any other has been confirmed since."""
    stated = np.zeros(now.present.shape, dtype=bool)
    for rows, settings in assumptions.at(day).groups(now.segments.tolist()):
        for period, own in settings.selection.origins.items():
            stated[rows] |= now.grid.origins_in(period) & (own.override is not None)
    return stated


def slid_tails(then: Selection, now: Selection, since: date) -> Iterator[pd.DataFrame]:
    """Tail factors, stated without an age, that now start later as the triangle has grown.

    The amount is how much of the ultimate comes from the links that the tail used to cover.
    """
    said: set[tuple[str, str, float]] = set()
    for part in parts(then, now):
        before, after = part.selections
        for measure in MEASURES:
            old, new = before.patterns[measure], after.patterns[measure]
            slid = np.isclose(old.tail, new.tail, rtol=_ROUNDING) & (new.tail != 1)
            slid &= old.tail_stated & new.tail_stated & (old.tail_age < new.tail_age)
            slid &= np.isfinite(after.latest.loss[measure]).any(axis=1) & part.covers.any(axis=1)
            tails = new.tail
            for row in np.flatnonzero(slid):
                slid[row] = (key := (after.segments[row], measure, tails[row])) not in said
                said.add(key)
            if slid.any():
                yield _slid(after, measure, slid, old.tail_age, since)


def _slid(now: Selection, measure: str, slid: Bools, age: int, since: date) -> pd.DataFrame:
    pattern = now.patterns[measure]
    from_old_age = 1 / pattern.at([age])[:, 0]
    texts = [
        f"The {measure} tail of {tail:.4g} started at {age} months at {since}, and now starts at "
        f"{pattern.tail_age}. So the factor from {age} months has become {factor:.5g}. To hold it "
        f"there, set tail.from_age = {age}."
        for tail, factor in zip(pattern.tail[slid], from_old_age[slid], strict=True)
    ]
    added = sum_where(now.ultimate, now.present) * (1 - pattern.tail / from_old_age)
    return now.flag(slid, "tail_slid", "warning", texts, added)
