"""What `[selection]` asks for, laid out by segment and origin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reserving.assumptions import Assumptions
from reserving.assumptions.own_patterns import sole_name
from reserving.assumptions.sections.selecting.selection import SelectionOrigin
from reserving.core.arrays import Bools, Floats
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.core.results import Tables
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.default import DEFAULT_WEIGHTS
from reserving.valuation.selection import overridden

_ADDED_TO = {"ibnr": "reported losses", "unpaid": "paid losses", "loss_ratio": "premium"}


@dataclass
class Requested:
    """Arrays are (segment, origin). `stated` is false where the weights are the default ones."""

    stated: Bools
    recovery_rate: Floats
    override: Floats
    reason: np.ndarray
    weights: dict[str, Floats] = field(default_factory=dict)
    override_terms: dict[str, Floats] = field(default_factory=dict)

    def weigh(self, where: Bools, chosen: Mapping[str, float], stated: bool = True) -> None:
        """Replace the weights of some origins."""
        self.stated[where] = stated
        for name in dict.fromkeys([*self.weights, *chosen]):
            weight = self.weights.setdefault(name, np.zeros(where.shape))
            weight[where] = chosen.get(name, 0.0) / sum(chosen.values())


def requested_selection(
    triangles: Triangles, assumptions: Assumptions, tables: Tables
) -> Requested:
    """The segment's weights, then those by age from the widest rule, then each origin's own."""
    shape, grid = triangles.present.shape, triangles.grid
    requested = Requested(
        np.zeros(shape, dtype=bool), np.zeros(shape), np.full(shape, np.nan), np.full(shape, None)
    )
    periods = []
    for rows, settings in assumptions.groups(triangles.segments.tolist()):
        chosen, group = settings.selection, np.zeros(shape, dtype=bool)
        group[rows] = True
        requested.weigh(group, chosen.weights or DEFAULT_WEIGHTS, chosen.weights is not None)
        requested.recovery_rate[group], requested.reason[group] = (
            chosen.recovery_rate,
            chosen.reason,
        )
        for rule in sorted(chosen.by_age, key=lambda rule: -rule.up_to_months):
            where = group & (grid.valuation_ages <= rule.up_to_months)
            requested.weigh(where, rule.weights)
            requested.reason[where] = rule.reason or chosen.reason
            # A rule for 6 months rightly covers no origin at a year-end. One for 2 is in years.
            if rule.up_to_months < 12 and rule.up_to_months not in (6, 9):
                text = (
                    f"selection.by_age up to {rule.up_to_months} months covers no origin. If that "
                    f"is in years, write {12 * rule.up_to_months}."
                )
                idle = group[:, 0] & ~where.any(axis=1)
                tables.add("findings", triangles.flag(idle, "assumption_unused", "warning", text))
        for period in sorted(chosen.origins, key=lambda p: -len(parse_period(p))):
            own, where = chosen.origins[period], group & grid.origins_in(period)
            if own.weights is not None:
                requested.weigh(where, own.weights)
                if chosen.by_age:
                    requested.reason[where] = chosen.reason
            if own.recovery_rate is not None:
                requested.recovery_rate[where] = own.recovery_rate
            if own.reason is not None:
                requested.reason[where] = own.reason
            place = f"{assumptions.name}: selection.origins.{period}"
            _override(requested, own, where, triangles, place)
        periods.append((group[:, 0], chosen.origins))
    if assumptions.rolls_forward:
        # An origin that has begun since the data ends is about to be added.
        later = np.cumsum(triangles.present[:, ::-1], axis=1)[:, ::-1] == 0
        triangles = replace(triangles, present=triangles.present | later)
    tables.add("findings", triangles.flag_unmatched("selection.origins", periods))
    return requested


def _override(
    requested: Requested, own: SelectionOrigin, where: Bools, triangles: Triangles, place: str
) -> None:
    if own.override is None:
        return
    key, value = own.override
    covered = np.array(triangles.grid.origin_labels)[where.any(axis=0)]
    if len(covered) > 1 and key != "loss_ratio":
        raise UsageError(
            f"{place}.{key} covers {len(covered)} origins of "
            f"{triangles.segments[where.any(1)][0]}. Give each its own, such as "
            f'[selection.origins."{covered[0]}"].'
        )
    ultimate = overridden(key, np.full(where.shape, value), triangles.latest)
    if (lacking := (where & triangles.present & np.isnan(ultimate)).any(axis=1)).any():
        raise UsageError(
            f"{place}.{key} needs {_ADDED_TO[key]}, and {triangles.segments[lacking][0]} has none "
            "for that origin. State its ultimate instead."
        )
    requested.override[where] = ultimate[where]
    for terms in requested.override_terms.values():
        terms[where] = np.nan
    if key != "ultimate":
        requested.override_terms.setdefault(key, np.full(where.shape, np.nan))[where] = value


def refuse_shared_overrides(book: Book, assumptions: Assumptions) -> None:
    """One override must not reach several triangles of a class, such as its gross and its net."""
    if not assumptions.by_class:
        return
    blocks = {"": assumptions.plain} | assumptions.plain.get("segments", {})
    reached: defaultdict[tuple[str, str, str], list[str]] = defaultdict(list)
    for segment, own_class in completed(book.segments)["reserving_class"].items():
        sources = {
            str(period): pattern
            for pattern in ("", *assumptions.patterns_matching(str(segment)))
            for period, own in blocks[pattern].get("selection", {}).get("origins", {}).items()
            if SelectionOrigin.model_validate(own).override
        }
        for period, pattern in sources.items():
            reached[own_class, period, pattern].append(str(segment))
    for (_, period, _), segments in reached.items():
        if len(segments) > 1:
            raise UsageError(
                f"{assumptions.name}: the override in selection.origins.{period} would be given to "
                f"each of {', '.join(segments)}. Name one triangle, as in "
                f'[segments."{sole_name(segments[0], by_class=True)}".selection.origins.{period}].'
            )
