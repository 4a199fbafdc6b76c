"""The stored selection: all that is needed to give a valuation's answer again on other data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving.core.arrays import (
    Bools,
    Copies,
    Floats,
    Ints,
    finite,
    ignore_float_warnings,
    take,
)
from reserving.data.triangles import Batch, LatestDiagonal
from reserving.valuation.formulas import Formula, blend, ultimate
from reserving.valuation.pattern import Pattern

Formulas = Mapping[str, tuple[Formula, ...]]
"""The formulas of each method."""
OVERRIDE_ADDS_TO = {"ibnr": "reported", "unpaid": "paid"}
"""The overrides that state an amount to add to the losses, with the measure that they add to."""


def net(formula: Formula, latest: LatestDiagonal, gross: Floats, recovery_rate: Floats) -> Floats:
    """Staudt (Section 3.3.1): reinsurers bear a share of what has yet to emerge."""
    return gross - recovery_rate * (gross - finite(latest.loss[formula.measure], 0.0))


def overridden(key: str, stated: Floats, latest: LatestDiagonal) -> Floats:
    """The ultimates that overrides of one kind come to. NaN where the data lacks a term."""
    if key == "loss_ratio":
        return stated * np.where(latest.premium > 0, latest.premium, np.nan) * latest.earned
    return stated + latest.loss[OVERRIDE_ADDS_TO[key]] if key in OVERRIDE_ADDS_TO else stated


@dataclass(frozen=True)
class OriginCopies(Copies):
    """Copies of segments that each hold for the origins that `covers` marks, (copy, origin)."""

    covers: Bools

    def put(self, whole: NDArray[Any], values: NDArray[Any]) -> None:
        """Write values by (copy, origin) into their places in an array by (segment, origin)."""
        copy, origin = np.nonzero(self.covers)
        whole[self.rows[copy], origin] = values[copy, origin]


@dataclass(frozen=True)
class OriginOverride(OriginCopies):
    """The patterns and formulas of origins that have their own assumptions.

    Each row is a copy of a segment that was valued whole on some of those assumptions.
    """

    patterns: Mapping[str, Pattern]
    formulas: Formulas


@dataclass(frozen=True)
class Selection(Batch):
    """A batch's selection. Arrays are shaped (segment, origin).

    `formulas` has every method, and `weights` those in use. `override` is NaN where the actuary
    set no ultimate. `patterns` are the selected ones, by measure. `origin_overrides` replace the
    formulas and patterns for their origins, so work out anything by origin through `by_part` or
    the function `parts`.
    """

    latest: LatestDiagonal
    patterns: Mapping[str, Pattern]
    formulas: Formulas
    weights: Mapping[str, Floats]
    recovery_rate: Floats
    override: Floats
    origin_overrides: tuple[OriginOverride, ...] = ()
    additions: Mapping[str, Floats] = field(default_factory=dict)
    """Amounts added to the weighted methods' ultimate, as when a fast close holds it. Each is
    keyed by the driver of movement that a change in it counts as."""
    estimated: Bools | None = None
    """Where `latest` was rolled forward on expected emergence, and so is not data."""
    override_terms: Mapping[str, Floats] = field(default_factory=dict)
    """The overrides that were stated as an `ibnr`, as `unpaid` or as a `loss_ratio`, by that key.
    They are NaN elsewhere. `override` has the ultimates that they come to."""

    def by_part(self, figure: Callable[..., NDArray[Any]], *values: Any) -> NDArray[Any]:
        """A figure shaped (segment, origin, ...), with each origin's from its own formulas.

        `figure` is given a selection without origin overrides, whose rows may be copies of any
        segments, and then those rows of `values`. It must use no other array by segment.
        """
        if not self.origin_overrides:
            return figure(self, *values)
        whole = figure(replace(self, origin_overrides=()), *values).copy()
        for own in self.origin_overrides:
            if own.covers.any():
                part = self.of_copies(own.rows, own.patterns, own.formulas)
                own.put(whole, figure(part, *take(values, own.rows)))
        return whole

    def of_copies(
        self, rows: Ints, patterns: Mapping[str, Pattern], formulas: Formulas
    ) -> Selection:
        """Copies of some segments, with other patterns and formulas that have a row for each."""
        bare = replace(self, patterns={}, formulas={}, origin_overrides=())
        return replace(take(bare, rows), patterns=patterns, formulas=formulas)

    def developed(self, measure: str, ages: Ints) -> Floats:
        """The share of ultimate that each origin's selected pattern gives at these ages."""
        ages = np.broadcast_to(ages, self.present.shape)
        return self.by_part(lambda part, own: part.patterns[measure].at(own), ages)

    def tail_decay(self, measure: str) -> Floats:
        ones = np.ones(self.grid.origin_count)
        return self.by_part(lambda part: part.patterns[measure].tail_decay[:, None] * ones)

    def estimate(self, method: str) -> Floats:
        """One method's ultimate, before recoveries. It is NaN if the batch lacks the method."""
        if method not in self.formulas:
            return np.full(self.present.shape, np.nan)
        if method not in self._worked_out:
            estimate = self.by_part(lambda part: ultimate(part.formulas[method], part.latest))
            self._worked_out[method] = estimate
        return self._worked_out[method].copy()

    def calculated(self, latest: LatestDiagonal | None = None) -> Floats:
        """The weighted methods' ultimate, before any override."""
        if latest is not None and latest is not self.latest:
            return self.by_part(Selection._weighted, latest)
        if None not in self._worked_out:
            self._worked_out[None] = self.by_part(Selection._weighted, self.latest)
        return self._worked_out[None].copy()

    @cached_property
    def _worked_out(self) -> dict[str | None, Floats]:
        """Ultimates that every later step asks for: each method's, and the weighted under None."""
        return {}

    @cached_property
    def _calculated_whole(self) -> Floats:
        """The weighted methods' ultimate for each whole origin period, earned or not."""
        if (self.latest.earned == 1).all():
            return self.calculated()
        return self.calculated(replace(self.latest, earned=np.ones_like(self.latest.earned)))

    @ignore_float_warnings()
    def _weighted(self, latest: LatestDiagonal) -> Floats:
        total = np.zeros(self.present.shape)
        for name, weight in self.weights.items():
            formulas = self.formulas[name]
            values = [net(t, latest, t.ultimate(latest), self.recovery_rate) for t in formulas]
            total += np.where(weight > 0, weight * blend(formulas, latest, values), 0.0)
        return total

    @property
    def ultimate(self) -> Floats:
        return self.overriding(self.calculated())

    def overriding(self, calculated: Floats) -> Floats:
        """The ultimate, for a caller that already has the calculated one."""
        return np.where(
            np.isnan(self.override), sum(self.additions.values(), calculated), self.override
        )

    def override_on(self, latest: LatestDiagonal) -> Floats:
        """The ultimates that the overrides, as they were stated, come to on another diagonal."""
        override = self.override
        for key, stated in self.override_terms.items():
            override = finite(overridden(key, stated, latest), override)
        return override

    @property
    def unpaid(self) -> Floats:
        """Ultimate less paid, or less reported where paid is not given."""
        return self.ultimate - self.latest.paid_to_date

    @ignore_float_warnings()
    def emergence(self, measure: str, ages: Ints) -> Floats:
        """The losses expected between each origin's latest cell and these later ages.

        What is still to emerge follows the selected pattern. For the chain ladder and
        Bornhuetter-Ferguson on the same measure, this is Staudt's Table 9.
        """
        latest, calculated = self.latest, self.calculated()
        whole = self._calculated_whole + (self.overriding(calculated) - calculated)
        age = latest.age[measure]
        now, then = self.developed(measure, age), self.developed(measure, ages)
        by_decay = 1 - self.tail_decay(measure) ** ((ages - age) / 12)
        pace = np.clip(np.where(now < 1, (then - now) / (1 - now), by_decay), 0.0, 1.0)
        off_pattern = whole * now - latest.loss[measure]
        return whole * (then - now) + off_pattern * pace

    def payments_until(self, ages: Ints) -> Floats:
        """Each segment's payments until its origins reach these ages."""
        return self.origin_payments_until(ages).sum(axis=1)

    @ignore_float_warnings()
    def origin_payments_until(self, ages: Ints) -> Floats:
        """Each origin's payments until it reaches its age in `ages`.

        Without a paid pattern, a reserve runs off at the tail's rate of decay.
        """
        paid, years = self.latest.loss["paid"], (ages - self.latest.age["paid"]) / 12
        run_off = (self.ultimate - paid) * (1 - self.tail_decay("paid") ** years)
        payments = finite(self.emergence("paid", ages), run_off)
        return np.where(np.isfinite(paid) & (years > 0), payments, 0.0)

    def subset(self, rows: Ints, columns: Ints) -> Selection:
        """Some segments, and a run of consecutive origins."""
        part = take(self, rows)
        origin = int(self.grid.origins[columns[0]])

        def cut(value: Any) -> Any:
            return value[:, columns] if isinstance(value, np.ndarray) else value

        def cut_formulas(methods: Formulas) -> Formulas:
            return {
                name: tuple(formula.of_origins(columns) for formula in formulas)
                for name, formulas in methods.items()
            }

        latest = part.latest
        return replace(
            part,
            grid=replace(self.grid, first_origin=origin, origin_count=len(columns)),
            present=part.present[:, columns],
            latest=LatestDiagonal(
                loss={measure: cut(loss) for measure, loss in latest.loss.items()},
                age={measure: age[:, columns] for measure, age in latest.age.items()},
                premium=cut(latest.premium),
                exposure=cut(latest.exposure),
                earned=cut(latest.earned),
            ),
            formulas=cut_formulas(part.formulas),
            origin_overrides=tuple(
                replace(own, covers=cut(own.covers), formulas=cut_formulas(own.formulas))
                for own in part.origin_overrides
            ),
            weights={name: cut(weight) for name, weight in part.weights.items()},
            recovery_rate=cut(part.recovery_rate),
            override=cut(part.override),
            additions={driver: cut(amount) for driver, amount in part.additions.items()},
            override_terms={key: cut(value) for key, value in part.override_terms.items()},
            estimated=cut(part.estimated),
        )


@dataclass(frozen=True)
class Part(OriginCopies):
    """Some selections as they stand for the origins covered, without origin overrides."""

    selections: tuple[Selection, ...]


def parts(*selections: Selection) -> Iterator[Part]:
    """Selections of the same segments and origins, side by side. One part covers each origin."""
    shape = selections[0].present.shape
    # For each selection: the override that holds at each origin, from 1, and the row to use in it.
    sources = np.zeros((len(selections), *shape), dtype=np.int64)
    copies = sources + np.arange(shape[0])[:, None]
    for at, selection in enumerate(selections):
        for number, own in enumerate(selection.origin_overrides, 1):
            copy, origin = np.nonzero(own.covers)
            sources[at, own.rows[copy], origin], copies[at, own.rows[copy], origin] = number, copy
    if (usual := np.asarray(~sources.any(axis=0))).any():
        plain = tuple(replace(s, origin_overrides=()) for s in selections)
        yield Part(np.arange(shape[0]), usual, plain)
    for numbers in sorted(set(map(tuple, sources[:, ~usual].T.tolist()))):
        segment, origin = np.nonzero((np.moveaxis(sources, 0, -1) == numbers).all(axis=-1))
        keys = np.vstack([segment, copies[:, segment, origin]])
        (rows, *wanted), position = np.unique(keys, axis=1, return_inverse=True)
        covers = np.zeros((len(rows), shape[1]), dtype=bool)
        covers[position.ravel(), origin] = True
        found = []
        for selection, number, own_rows in zip(selections, numbers, wanted, strict=True):
            source = (selection, *selection.origin_overrides)[number]
            patterns, formulas = take((source.patterns, source.formulas), own_rows)
            found.append(selection.of_copies(rows, patterns, formulas))
        yield Part(rows, covers, tuple(found))
