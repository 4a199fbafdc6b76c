"""The selected ultimate: explicit weights over methods, by origin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, take
from reserving.core.results import Result, Tables
from reserving.data.attributes import LOSS, completed
from reserving.data.book import Book
from reserving.data.claim_parts import CATASTROPHE
from reserving.data.triangles import Triangles
from reserving.methods.method import Inputs
from reserving.methods.ratio import (
    DEVELOPED_WEIGHTS,
    RATIO_METHODS,
    STATED,
    Base,
    ratio_projections,
)
from reserving.movement.fast_close import ROLLED
from reserving.steps.develop.tail import Developments
from reserving.steps.project.origin_overrides import OriginResult, OriginResults
from reserving.steps.project.projections import Projections
from reserving.steps.select import ratios, result_findings
from reserving.steps.select.fast_close import close_fast, selections_to_hold
from reserving.steps.select.idle_expected import idle_expected
from reserving.steps.select.requested import Requested, refuse_shared_overrides, requested_selection
from reserving.steps.select.weights import applicable_weights, before_recoveries
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.formulas import ultimate
from reserving.valuation.pattern import Pattern
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Formulas, OriginOverride, Selection


@step(
    "selection",
    "expected",
    "ratio",
    "fast_close",
    views=(
        *("reserves", "selections", "estimates", "estimate_totals"),
        *("held_ultimates", "estimated_emergence"),
    ),
)
def selection(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    projections: tuple[Projections, ...],
    joint: tuple[Projections, ...],
    origin_overrides: tuple[OriginResults, ...],
    prior: Prior | None,
) -> Result[tuple[Selection, ...]]:
    """Each origin's weights and ultimate.

    A segment that is a ratio to another needs that one's ultimate, so the selection is made once
    more for each link in the longest such chain.
    """
    refuse_shared_overrides(triangles, assumptions)
    methods = [{**one, **other} for one, other in zip(projections, joint, strict=True)]
    described = completed(triangles.segments)
    is_regular = (described["component"] == LOSS) & (described["reinsurance"] != "ceded")
    is_event = described["component"].str.fullmatch(f"{CATASTROPHE}( .+)?")
    regular, events = (
        [marked.loc[batch.segments].to_numpy(dtype=bool) for batch in triangles.batches]
        for marked in (is_regular, is_event)
    )
    held = selections_to_hold(assumptions, triangles, prior)

    links = ratios.ratio_bases(triangles, assumptions)
    bases: Sequence[Base | None] = [None] * len(methods)

    def select(to_hold: Sequence[tuple[Selection, ...]]) -> Result[tuple[Selection, ...]]:
        values = (tail, methods, origin_overrides, bases, regular, events, to_hold)
        return each_batch(_select, triangles, assumptions, *values)

    for _ in range(ratios.longest_chain(links)):
        # Nothing is held in a base, so that a ratio's refit is a whole one.
        done = select([()] * len(methods)).value
        bases = [ratios.base_of(batch, links, triangles, done) for batch in triangles.batches]
    return select(held)


def _select(
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
    methods: Projections,
    origin_overrides: OriginResults,
    base: Base | None,
    regular: Bools,
    events: Bools,
    held: tuple[Selection, ...],
) -> Result[Selection]:
    tables, settings = Tables(), segment_settings(triangles, assumptions)
    requested = requested_selection(triangles, assumptions, tables)
    by_ratio: Projections = {}
    if base is not None:
        by_ratio = ratio_projections(Inputs.of(triangles, developments, settings), base)
        ratios.add_estimates(tables, triangles, by_ratio)
        stated = settings.section(lambda s: s.ratio)
        if (asks := stated.array(lambda own: own is not None)).any():
            has_base = asks & np.isfinite(base.ultimate).any(axis=1)
            _default_to_ratios(requested, triangles, has_base, by_ratio, tables)
            periods = ((rows, own.origins) for rows, own in stated.groups() if own)
            tables.add("findings", triangles.flag_unmatched("ratio.origins", periods))
    # A year without a catastrophe expects none, and a few events give no pattern to rely on.
    has_reported = events & triangles.has("reported")
    requested.weigh(has_reported[:, None] & ~requested.stated, {"reported_to_date": 1})
    formulas = _formulas(methods, by_ratio)
    selection = Selection(
        grid=triangles.grid,
        segments=triangles.segments,
        present=triangles.present,
        latest=triangles.latest,
        patterns=_patterns(developments),
        formulas=formulas,
        weights={},
        recovery_rate=requested.recovery_rate,
        override=requested.override,
        override_terms=requested.override_terms,
        origin_overrides=tuple(_origin_override(own, formulas) for own in origin_overrides),
    )
    selection = replace(selection, weights=applicable_weights(selection, requested, tables))
    selection = close_fast(selection, assumptions, requested.weights, held, tables)
    latest, calculated = selection.latest, selection.calculated()
    selected = selection.overriding(calculated)
    paid, reported = latest.loss["paid"], latest.loss["reported"]
    tables.add(
        "reserves",
        selection.by_origin(
            premium=latest.premium * latest.earned,
            paid=paid,
            reported=reported,
            ultimate=selected,
            ibnr=selected - reported,
            unpaid=selected - paid,
            carried=latest.loss["carried"],
            age_months=selection.grid.valuation_ages,
            earned_share=latest.earned,
            recoveries=before_recoveries(selection, selection.weights) - calculated,
            override=selected - calculated - selection.additions.get(ROLLED, 0.0),
            reason=requested.reason,
            estimated=False if selection.estimated is None else selection.estimated,
        ),
    )
    for name, weight in selection.weights.items():
        tables.add("selections", selection.by_origin(weight > 0, method=name, weight=weight))
    expected = settings.section(lambda s: s.expected)
    tables.add(
        "findings",
        *result_findings.unsignable(selection, selected, regular),
        *result_findings.in_other_units(selection, calculated),
        result_findings.recovered_twice(selection),
        *idle_expected(selection, expected, requested.stated, regular),
    )
    return Result(selection, tables.collect())


def _default_to_ratios(
    requested: Requested,
    triangles: Triangles,
    applies: Bools,
    by_ratio: Projections,
    tables: Tables,
) -> None:
    """Where `[ratio]` applies and no weights are stated, weigh the ratio methods."""
    free = applies[:, None] & ~requested.stated
    paid, reported = (triangles.has(measure)[:, None] for measure in ("paid", "reported"))
    requested.weigh(free & paid & reported, DEVELOPED_WEIGHTS)
    requested.weigh(free & ~reported, {"paid_ratio": 1})
    requested.weigh(free & ~paid & reported, {"reported_ratio": 1})
    stated = np.isfinite(ultimate(by_ratio[STATED].formulas, triangles.latest))
    requested.weigh(free & stated, {STATED: 1})
    weighted = sum(requested.weights[name] for name in RATIO_METHODS)
    text = (
        "[ratio] has no effect beside the stated weights. Give one of "
        f"{', '.join(RATIO_METHODS)} a weight for this segment."
    )
    idle = applies & ~np.any(weighted, axis=1)
    tables.add("findings", triangles.flag(idle, "assumption_unused", "warning", text))


def _origin_override(result: OriginResult, usual: Formulas) -> OriginOverride:
    """A method that was not run on the copies, such as a ratio, keeps its segment's formulas."""
    others = take({n: own for n, own in usual.items() if n not in result.projections}, result.rows)
    formulas = {**others, **_formulas(result.projections)}
    return OriginOverride(result.rows, result.covers, _patterns(result.developments), formulas)


def _patterns(developments: Developments) -> dict[str, Pattern]:
    return {measure: development.pattern for measure, development in developments.items()}


def _formulas(*methods: Projections) -> Formulas:
    return {name: projection.formulas for some in methods for name, projection in some.items()}
