"""Which triangle each one is a ratio to, and the ratio methods on that triangle's selection."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, Names
from reserving.core.errors import UsageError
from reserving.core.results import Tables
from reserving.data.attributes import LOSS, completed
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.method import Projection
from reserving.methods.ratio import RATIO_METHODS, Base
from reserving.valuation.formulas import ultimate
from reserving.valuation.selection import Selection

_SIDES = ("gross", "ceded", "net")


def ratio_bases(book: Book, assumptions: Assumptions) -> dict[str, str]:
    """For each segment that is projected as a ratio, the segment that it is a ratio to."""
    if not any(_asks_for_ratio(settings) for _, settings in assumptions.scopes()):
        return {}
    segments = completed(book.segments).fillna({"reinsurance": "net", "currency": ""})
    keys = list(
        segments[["reserving_class", "currency", "component", "reinsurance"]].itertuples(False)
    )
    named, bases = dict(zip(map(tuple, keys), segments.index, strict=True)), {}
    for segment, (*own_class, component, side) in zip(segments.index, keys, strict=True):
        settings = assumptions.for_segment(segment)
        if not _asks_for_ratio(settings):
            continue
        stated = settings.ratio.to if settings.ratio else None
        to = stated or (LOSS if component != LOSS else "gross")
        if to in _SIDES:
            base = named.get((*own_class, component, to))
        else:
            by_name = assumptions.former_names.now(to)
            base = named.get((*own_class, to, side), by_name if by_name in segments.index else None)
        if base is None and (stated or component != LOSS):
            raise UsageError(
                f"{assumptions.name}: {segment} is to be a ratio to {to!r}, but its class has no "
                'such triangle. Set ratio.to to a component, "gross" or the name of a segment, or '
                'put [ratio] under a narrower [segments."pattern"].'
            )
        if base not in (None, segment):
            _refuse_unlike(segments, segment, base, assumptions.name)
            bases[segment] = base
    return bases


def _asks_for_ratio(settings: Settings) -> bool:
    weighted = {
        name for weights in settings.selection.stated_weights().values() for name in weights
    }
    return settings.ratio is not None or not weighted.isdisjoint(RATIO_METHODS)


def _refuse_unlike(segments: pd.DataFrame, segment: str, base: str, place: str) -> None:
    for column, what in (("origin_months", "origin periods"), ("currency", "currencies")):
        if segments.at[segment, column] != segments.at[base, column]:
            raise UsageError(
                f"{place}: {segment} cannot be a ratio to {base}, as their {what} differ. "
                "Project it on its own."
            )


def longest_chain(bases: Mapping[str, str]) -> int:
    """How many selections must be made in turn before the last ratio's base is known."""
    longest = 0
    for segment in bases:
        chain = [segment]
        while (base := bases.get(chain[-1])) is not None:
            if base in chain:
                raise UsageError(
                    f"ratio.to goes in a circle: {' to '.join([*chain, base])}. Project one of "
                    "them on its own."
                )
            chain.append(base)
        longest = max(longest, len(chain) - 1)
    return longest


def with_bases(segments: Collection[str], book: Book, assumptions: Assumptions) -> set[str]:
    """These segments and all that they are ratios to, without which they cannot be selected."""
    bases, found = ratio_bases(book, assumptions), set(segments)
    for _ in range(longest_chain(bases)):
        found |= {bases[segment] for segment in found if segment in bases}
    return found


def base_of(
    triangles: Triangles, bases: Mapping[str, str], book: Book, selections: Sequence[Selection]
) -> Base | None:
    """The bases of a batch's segments, or None if none of them is a ratio."""
    names: Names = np.array([bases.get(name) for name in triangles.segments], dtype=object)
    if not (has := pd.notna(names)).any():
        return None
    grid, known = triangles.grid, np.where(has, names, triangles.segments)
    ultimates = np.full(triangles.present.shape, np.nan)
    developed: dict[str, Floats] = {
        m: np.full((len(names), grid.age_count), np.nan) for m in MEASURES
    }
    for selection in selections:
        found = pd.Index(selection.segments).get_indexer(pd.Index(names))
        if not len(rows := np.flatnonzero(found >= 0)):
            continue
        _, own, theirs = np.intersect1d(grid.origins, selection.grid.origins, return_indices=True)
        # Each side may cover the part of an origin that is earned, or the whole of it.
        whole = np.where(selection.present, selection.ultimate / selection.latest.earned, np.nan)
        ultimates[np.ix_(rows, own)] = whole[np.ix_(found[rows], theirs)]
        for measure in MEASURES:
            developed[measure][rows] = selection.patterns[measure].at(grid.ages)[found[rows]]

    def cells(measure: str, ages: np.ndarray) -> np.ndarray:
        return np.where(has[:, None], book.cell(measure, known, grid.origins, ages), np.nan)

    return Base(
        ultimate=ultimates * triangles.latest.earned,
        amounts={m: np.stack([cells(m, age) for age in grid.ages], axis=-1) for m in MEASURES},
        at_latest={measure: cells(measure, triangles.latest.age[measure]) for measure in MEASURES},
        developed=developed,
    )


def add_estimates(tables: Tables, triangles: Triangles, ratios: Mapping[str, Projection]) -> None:
    """The ratio methods' rows, beside those that the projections gave for the other methods."""
    for name, projection in ratios.items():
        assert projection.applies is not None
        amount, applies = ultimate(projection.formulas, triangles.latest), projection.applies
        tables.add("estimates", triangles.by_origin(applies[:, None], method=name, ultimate=amount))
        total = triangles.total(amount)
        tables.add("estimate_totals", triangles.rows(applies, method=name, ultimate=total))
