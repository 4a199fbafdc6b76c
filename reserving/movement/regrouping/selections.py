"""Stored selections cut into parts and joined together, with their ultimates unchanged in total.

Each selection here is of one segment, so its arrays are shaped (1, origin).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.data.triangles import Grid, LatestDiagonal
from reserving.valuation.formulas import Formula
from reserving.valuation.prior import lined_up
from reserving.valuation.selection import Formulas, Selection


@dataclass(frozen=True)
class MergedSelection(Selection):
    """Segments that were valued apart and are now one. Each keeps its own formulas.

    `latest` is the sum of the members'. The patterns, formulas and weights are those of the
    largest member, and are only for show.
    """

    members: tuple[Selection, ...] = ()

    @property
    def shares(self) -> list[Floats]:
        """Each member's share of each origin, by its ultimate."""
        present = np.array([member.present for member in self.members])
        sizes = np.where(present, np.abs([member.ultimate for member in self.members]), 0.0)
        evenly = divide(present, present.sum(axis=0), 0.0)
        return list(finite(divide(sizes, sizes.sum(axis=0)), evenly))

    def shared_out(self, measure: str, total: Floats, ages: Ints) -> list[Floats]:
        """Later losses by member: what each expected, and its share of the difference."""
        expected = [
            member.latest.loss[measure]
            + (finite(member.emergence(measure, ages), 0.0) if measure in MEASURES else 0.0)
            for member in self.members
        ]
        expected = [
            np.where(m.present, finite(e, 0.0), 0.0)
            for m, e in zip(self.members, expected, strict=True)
        ]
        surprise = total - np.sum(expected, axis=0)
        return [own + share * surprise for own, share in zip(expected, self.shares, strict=True)]

    def diagonals(self, latest: LatestDiagonal) -> list[LatestDiagonal]:
        """A later diagonal of the merged segment, shared out among the members."""
        losses = {m: self.shared_out(m, loss, latest.age[m]) for m, loss in latest.loss.items()}

        def volume(name: str, member: Selection, share: Floats) -> Floats:
            own = np.where(member.present, getattr(member.latest, name), 0.0)
            return getattr(latest, name) * finite(divide(own, getattr(self.latest, name)), share)

        return [
            replace(
                latest,
                loss={measure: parts[at] for measure, parts in losses.items()},
                premium=volume("premium", member, share),
                exposure=volume("exposure", member, share),
            )
            for at, (member, share) in enumerate(zip(self.members, self.shares, strict=True))
        ]

    def calculated(self, latest: LatestDiagonal | None = None) -> Floats:
        """The sum of the members' ultimates, with their overrides."""
        if latest is None:
            return _total(self.members, [member.ultimate for member in self.members])
        changes = [
            member.calculated(own) - member.calculated()
            for member, own in zip(self.members, self.diagonals(latest), strict=True)
        ]
        return self.calculated() + _total(self.members, changes)

    def estimate(self, method: str) -> Floats:
        return _total(self.members, [member.estimate(method) for member in self.members])

    def emergence(self, measure: str, ages: Ints) -> Floats:
        return _total(self.members, [member.emergence(measure, ages) for member in self.members])

    def subset(self, rows: Ints, columns: Ints) -> Selection:
        members = tuple(member.subset(rows, columns) for member in self.members)
        return merged(members, self.segments[0])


def merged(members: Sequence[Selection], name: str) -> Selection:
    """One selection for segments that have the same length of origin period."""
    grids = [member.grid for member in members]
    first, last = min(g.first_origin for g in grids), max(int(g.origins[-1]) for g in grids)
    count = (last - first) // grids[0].origin_months + 1
    members = [_on_origins(member, first, count) for member in members]
    largest = max(members, key=lambda member: abs(member.total(member.ultimate)[0]))
    diagonals = [member.latest for member in members]
    estimated = [member.estimated for member in members if member.estimated is not None]
    return MergedSelection(
        grid=largest.grid,
        segments=np.array([name], dtype=object),
        present=np.any([member.present for member in members], axis=0),
        latest=LatestDiagonal(
            loss={m: _total(members, [d.loss[m] for d in diagonals]) for m in largest.latest.loss},
            age={m: np.max([d.age[m] for d in diagonals], axis=0) for m in largest.latest.age},
            premium=_total(members, [d.premium for d in diagonals]),
            exposure=_total(members, [d.exposure for d in diagonals]),
            earned=np.max(
                [d.earned * m.present for d, m in zip(diagonals, members, strict=True)], 0
            ),
        ),
        patterns=largest.patterns,
        formulas=largest.formulas,
        weights=largest.weights,
        recovery_rate=largest.recovery_rate,
        override=np.full(largest.override.shape, np.nan),
        estimated=np.any(estimated, axis=0) if estimated else None,
        members=tuple(members),
    )


def split_off(
    whole: Selection, name: str, share: Floats, latest: LatestDiagonal, whole_volume: bool
) -> Selection:
    """A part of a segment, with its own losses and premium, and this share of the ultimate.

    It keeps the whole's formulas. What they give on its own losses is rarely its share, and the
    difference counts as a change of method in the next movement. A part with the `whole_volume`
    of premium, as large losses have, has its share of the loss ratios too.
    """
    wanted = share * whole.ultimate
    if whole_volume:
        whole = _with_formulas(whole, lambda formula: _on_whole_volume(formula, share, latest))
    part = scaled(whole, share, latest)
    part = replace(part, segments=np.array([name], dtype=object))
    gap = wanted - part.ultimate
    return replace(
        part,
        override=np.where(np.isfinite(gap), part.override, wanted),
        additions={
            **part.additions,
            "method": part.additions.get("method", 0.0) + finite(gap, 0.0),
        },
    )


def scaled(selection: Selection, share: Floats, latest: LatestDiagonal) -> Selection:
    """A selection on a part of its losses, with each amount that it states cut to that share."""
    return replace(
        _with_formulas(selection, lambda formula: _scaled(formula, share)),
        latest=latest,
        override=selection.override * share,
        override_terms={},
        additions={driver: amount * share for driver, amount in selection.additions.items()},
    )


def on_part_of_volume(selection: Selection, whole: Selection, part: float) -> Selection:
    """The same ultimates, from a part of the premium and exposure that it shares with `whole`."""
    premium = lined_up(
        selection, [replace(whole, segments=selection.segments)], lambda own, _: own.latest.premium
    )
    latest = replace(
        selection.latest, premium=premium * part, exposure=selection.latest.exposure * part
    )
    terms = {k: v / part if k == "loss_ratio" else v for k, v in selection.override_terms.items()}
    raised = _with_formulas(selection, lambda formula: _per_volume_times(formula, 1 / part))
    return replace(raised, latest=latest, override_terms=terms)


def _with_formulas(selection: Selection, change: Callable[[Formula], Formula]) -> Selection:
    def changed(methods: Formulas) -> Formulas:
        return {name: tuple(map(change, own)) for name, own in methods.items()}

    by_origin = (replace(own, formulas=changed(own.formulas)) for own in selection.origin_overrides)
    return replace(
        selection, formulas=changed(selection.formulas), origin_overrides=tuple(by_origin)
    )


def _per_volume_times(formula: Formula, factor: Floats | float) -> Formula:
    """The formula with any loss ratio on premium or exposure multiplied by a factor."""
    if formula.loss_ratio is None or formula.base == "unit" or formula.form == "ratio":
        return formula
    return replace(formula, loss_ratio=formula.loss_ratio * factor)


def _on_whole_volume(formula: Formula, share: Floats, latest: LatestDiagonal) -> Formula:
    """Large losses have their class's premium as exposure, so that is what the formula reads."""
    per_exposure = latest.exposure == latest.premium
    if formula.per_exposure is not None:
        per_exposure |= formula.per_exposure
    return replace(_per_volume_times(formula, share), per_exposure=per_exposure)


def _scaled(formula: Formula, share: Floats) -> Formula:
    if formula.base == "unit" and formula.loss_ratio is not None:
        formula = replace(formula, loss_ratio=formula.loss_ratio * share)
    if formula.held is not None:
        formula = replace(formula, held=formula.held * share)
    if formula.intercept is not None:
        formula = replace(formula, intercept=formula.intercept * share.mean())
    return formula


def _total(members: Sequence[Selection], figures: Sequence[Floats]) -> Floats:
    """The sum over the members that have each origin."""
    present = np.array([member.present for member in members])
    return np.where(present.any(axis=0), np.where(present, figures, 0.0).sum(axis=0), np.nan)


def _on_origins(selection: Selection, first: int, count: int) -> Selection:
    """The selection on a longer run of origins. Those that it lacks are not present."""
    own: Grid = selection.grid
    columns = np.arange(count) + (first - own.first_origin) // own.origin_months
    inside = np.clip(columns, 0, own.origin_count - 1)
    wide = selection.subset(np.array([0]), inside)
    grid, present = replace(wide.grid, first_origin=first), wide.present & (columns == inside)
    ages = {m: np.where(present, age, grid.valuation_ages) for m, age in wide.latest.age.items()}
    return replace(wide, grid=grid, present=present, latest=replace(wide.latest, age=ages))
