"""The basis of a valuation: all that is needed to give its answer again on other data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving.arrays import Bools, Floats, Ints, finite, sum_where, take
from reserving.pattern import Pattern
from reserving.terms import Term, blend, ultimate
from reserving.triangles import Batch, Position


def net(term: Term, position: Position, gross: Floats, recovery_rate: Floats) -> Floats:
    """Staudt (Section 3.3.1): reinsurers bear a share of what has yet to emerge."""
    return gross - recovery_rate * (gross - finite(position.loss[term.measure], 0.0))


@dataclass(frozen=True)
class Variant:
    """The patterns and terms of some origins (their first months) with assumptions of their own."""

    origins: tuple[int, ...]
    patterns: Mapping[str, Pattern]
    terms: Mapping[str, tuple[Term, ...]]


@dataclass(frozen=True)
class Basis(Batch):
    """A batch's selection. Arrays are shaped (segment, origin).

    `terms` has every method, and `weights` those in use. `override` is NaN where the actuary set
    no ultimate. `patterns` are the selected ones, by measure. `variants` replace the terms and
    patterns for their origins, so work out anything by origin through `parts` or `by_part`.
    """

    position: Position
    patterns: Mapping[str, Pattern]
    terms: Mapping[str, tuple[Term, ...]]
    weights: Mapping[str, Floats]
    recovery_rate: Floats
    override: Floats
    variants: tuple[Variant, ...] = ()

    def parts(self) -> Iterator[tuple[Bools, Basis]]:
        """Masks that share out the origins, each with a basis without variants that holds there."""
        usual, rest = replace(self, variants=()), np.ones(self.grid.origin_count, dtype=bool)
        for variant in self.variants:
            own = np.isin(self.grid.origins, variant.origins)
            rest &= ~own
            if own.any():
                yield own, replace(usual, patterns=variant.patterns, terms=variant.terms)
        if rest.any():
            yield rest, usual

    def by_part(self, figure: Callable[[Basis], NDArray[Any]]) -> NDArray[Any]:
        """A figure shaped (segment, origin, ...), with each origin's from its own part."""
        if not self.variants:
            return figure(self)
        found = [(own, figure(part)) for own, part in self.parts()]
        whole = np.empty_like(found[0][1])
        for own, values in found:
            whole[:, own] = values[:, own]
        return whole

    def developed(self, measure: str, ages: Ints) -> Floats:
        """The share of ultimate that each origin's selected pattern gives at these ages."""
        return self.by_part(lambda part: part.patterns[measure].at(ages))

    def tail_decay(self, measure: str) -> Floats:
        ones = np.ones(self.present.shape)
        return self.by_part(lambda part: part.patterns[measure].tail_decay[:, None] * ones)

    def estimate(self, method: str) -> Floats:
        """One method's ultimate, before recoveries. It is NaN if the batch lacks the method."""
        if method not in self.terms:
            return np.full(self.present.shape, np.nan)
        return self.by_part(lambda part: ultimate(part.terms[method], self.position))

    def calculated(self, position: Position | None = None) -> Floats:
        """The weighted methods' ultimate, before any override."""
        return self.by_part(lambda part: part._weighted(position or self.position))

    def _weighted(self, position: Position) -> Floats:
        total = np.zeros(self.present.shape)
        for name, weight in self.weights.items():
            terms = self.terms[name]
            values = [net(t, position, t.ultimate(position), self.recovery_rate) for t in terms]
            total += np.where(weight > 0, weight * blend(terms, position, values), 0.0)
        return total

    @property
    def ultimate(self) -> Floats:
        return self.overriding(self.calculated())

    def overriding(self, calculated: Floats) -> Floats:
        """The ultimate, for a caller that already has the calculated one."""
        return np.where(np.isnan(self.override), calculated, self.override)

    @property
    def unpaid(self) -> Floats:
        """Ultimate less paid, or less reported where paid is not given."""
        return self.ultimate - self.position.settled

    def emergence(self, measure: str, ages: Ints) -> Floats:
        """The losses expected between each origin's latest position and these later ages.

        What is still to emerge follows the selected pattern. For the chain ladder and
        Bornhuetter-Ferguson on the same measure, this is Staudt's Table 9.
        """
        position, calculated = self.position, self.calculated()
        whole = self.calculated(replace(position, earned=np.ones_like(position.earned)))
        whole = whole + (self.overriding(calculated) - calculated)
        age = position.age[measure]
        now, then = self.developed(measure, age), self.developed(measure, ages)
        by_decay = 1 - self.tail_decay(measure) ** ((ages - age) / 12)
        pace = np.clip(np.where(now < 1, (then - now) / (1 - now), by_decay), 0.0, 1.0)
        off_pattern = whole * now - position.loss[measure]
        return whole * (then - now) + off_pattern * pace

    def payments_until(self, ages: Ints) -> Floats:
        """Each segment's payments until its origins reach these ages.

        Without a paid pattern, a reserve runs off at the tail's rate of decay.
        """
        paid, years = self.position.loss["paid"], (ages - self.position.age["paid"]) / 12
        run_off = (self.ultimate - paid) * (1 - self.tail_decay("paid") ** years)
        payments = finite(self.emergence("paid", ages), run_off)
        return sum_where(payments, np.isfinite(paid) & (years > 0))

    def subset(self, rows: Ints, columns: Ints) -> Basis:
        """Some segments, and a run of consecutive origins."""
        part = take(self, rows)
        origin = int(self.grid.origins[columns[0]])

        def cut(value: Any) -> Any:
            return value[:, columns] if isinstance(value, np.ndarray) else value

        def cut_terms(methods: Mapping[str, tuple[Term, ...]]) -> dict[str, tuple[Term, ...]]:
            return {
                name: tuple(
                    replace(t, loss_ratio=cut(t.loss_ratio), fitted=cut(t.fitted)) for t in terms
                )
                for name, terms in methods.items()
            }

        position = part.position
        return replace(
            part,
            grid=replace(self.grid, first_origin=origin, origin_count=len(columns)),
            present=part.present[:, columns],
            position=Position(
                loss={measure: cut(loss) for measure, loss in position.loss.items()},
                age={measure: age[:, columns] for measure, age in position.age.items()},
                premium=cut(position.premium),
                exposure=cut(position.exposure),
                earned=cut(position.earned),
            ),
            terms=cut_terms(part.terms),
            variants=tuple(replace(v, terms=cut_terms(v.terms)) for v in part.variants),
            weights={name: cut(weight) for name, weight in part.weights.items()},
            recovery_rate=cut(part.recovery_rate),
            override=cut(part.override),
        )
