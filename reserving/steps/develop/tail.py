"""Tails, and the selected pattern that they complete."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.batching import pattern_ages
from reserving.assumptions.by_segment import BySegment
from reserving.core.arrays import Floats, divide, finite, for_each_row, take, with_last
from reserving.core.frames import frame
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Grid, Triangles
from reserving.development.averaging import Averaging
from reserving.development.benchmarked import with_benchmark
from reserving.development.judgement import has_supplied_pattern, manual_factors
from reserving.development.selected import Development
from reserving.development.tails.candidate import Candidate, TailChoices, TailInputs
from reserving.development.tails.choice import Tail, choose_tail, tail_candidates
from reserving.steps.develop.development import LinksByMeasure
from reserving.steps.develop.pool import Pooled
from reserving.steps.develop.tail_findings import doubts, idle_keys
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.pattern import Pattern, shares_from_factors, supplied_pattern

Developments = Mapping[str, Development]
_NOT_ESTIMATED = ("none", "constant", "supplied")


@step("tail", "development", "quarter_end", "mcclenahan", views=("factors", "tails"))
def tail(
    assumptions: Assumptions,
    triangles: Book,
    development: tuple[LinksByMeasure, ...],
    pool: tuple[Pooled, ...],
) -> Result[tuple[Developments, ...]]:
    return each_batch(_complete, triangles, assumptions, development, pool)


def _complete(
    triangles: Triangles, assumptions: Assumptions, links: LinksByMeasure, pooled: Pooled
) -> Result[Developments]:
    return complete_batch(triangles, segment_settings(triangles, assumptions), links, pooled)


def complete_batch(
    triangles: Triangles, settings: BySegment[Settings], links: LinksByMeasure, pooled: Pooled
) -> Result[Developments]:
    """A batch's selected development by measure: its links, with a tail."""
    tables, choices = Tables(), TailChoices.of(settings.section(lambda s: s.tail))
    supplied = {measure: _supplied(settings, measure, triangles.grid) for measure in choices.stated}
    # A supplied pattern states its measure's tail, which the other measure's may follow.
    tails = {m: finite(own.tail, choices.stated[m]) for m, own in supplied.items() if own}
    choices = replace(choices, stated={**choices.stated, **tails})
    given = TailInputs(triangles, "reported", links, choices, pooled.peers, settings[0].mcclenahan)
    is_supplied = has_supplied_pattern("reported", settings.section(lambda s: s.development))
    done: dict[str, Development] = {}
    for measure, (inputs, candidates) in tail_candidates(given, is_supplied).items():
        done[measure] = complete_pattern(inputs, candidates, settings, supplied[measure])
        chosen = done[measure].tail
        tables.add("factors", _factors(triangles, measure, done[measure]))
        tables.add("tails", _candidates(triangles, measure, candidates, chosen))
        tables.add("findings", *doubts(inputs, candidates, chosen))
    tables.add("findings", idle_keys(triangles, settings, done))
    return Result(done, tables.collect())


def _supplied(settings: BySegment[Settings], measure: str, grid: Grid) -> Pattern | None:
    """The patterns that the assumptions supply, if any. Other segments' rows are NaN."""
    shares = settings.section(lambda s: getattr(s.development.pattern, measure))
    if not any(shares.distinct):
        return None
    interpolation = settings[0].quarter_end.interpolation
    return take(supplied_pattern(shares.distinct, grid, interpolation), shares.which)


def complete_pattern(
    inputs: TailInputs,
    candidates: Mapping[str, Candidate],
    settings: BySegment[Settings],
    supplied: Pattern | None = None,
) -> Development:
    """One measure's links with the chosen tail or, where one is `supplied`, that pattern."""
    grid, measure = inputs.triangles.grid, inputs.measure
    judgement = settings.section(lambda s: s.development)
    chosen, inside = choose_tail(inputs, candidates)
    at_age = chosen.from_age > 0
    is_manual = np.isfinite(manual_factors(measure, grid, judgement))
    links = inputs.links.selecting(inside, np.isfinite(inside) & (~is_manual | at_age[:, None]))
    # Without one link or a peer, there is no sign of how mature even the oldest origin is.
    blind = ~np.isfinite(links.factor).any(axis=1) & (chosen.method == "guarded")
    blind &= inputs.peers[measure].alone
    chosen = replace(chosen, factor=np.where(blind, np.nan, chosen.factor))

    # The patterns of a batch share their ages: those of the grid, and any from_age between them.
    ages = pattern_ages(settings[0], measure, grid.age_list)
    developed = on_grid = shares_from_factors(links.age_to_age, chosen.factor)
    if ages != grid.age_list:
        developed = np.repeat(1 / inputs.choices.stated[measure][:, None], len(ages), axis=1)
        _, in_pattern, in_grid = np.intersect1d(ages, grid.ages, return_indices=True)
        developed[:, in_pattern] = on_grid[:, in_grid]
    tail_stated = chosen.stated & ~at_age & (grid.last_age >= grid.origin_months)

    is_supplied = has_supplied_pattern(measure, judgement)
    if supplied is not None:
        shares, rows = supplied.at(grid.ages), is_supplied[:, None]
        links = links.selecting(divide(shares[:, 1:], shares[:, :-1]), rows)
        developed = np.where(rows, supplied.developed, developed)
        tail_stated &= ~is_supplied
        chosen = replace(
            chosen,
            method=np.where(is_supplied, "supplied", chosen.method),
            factor=np.where(is_supplied, supplied.tail, chosen.factor),
            decay=np.where(is_supplied, supplied.tail_decay, chosen.decay),
            failed=chosen.failed & ~is_supplied,
        )
    pattern = Pattern(
        ages=ages,
        developed=developed,
        tail_decay=chosen.decay,
        tail_age=grid.last_age,
        tail_stated=tail_stated if tail_stated.any() != tail_stated.all() else bool(tail_stated[0]),
        origin_months=grid.origin_months,
        interpolation=settings[0].quarter_end.interpolation,
    )
    murphy_errors = judgement.array(lambda s: s.errors == "murphy")
    averaging = Averaging.of(judgement, measure, grid)
    done = Development(links, chosen, pattern, is_supplied, averaging, murphy_errors)
    return with_benchmark(done, inputs.peers[measure].benchmark)


def _factors(triangles: Triangles, measure: str, development: Development) -> pd.DataFrame:
    links, chosen, ages = development.links, development.tail, triangles.grid.ages

    def with_tail(inside: Floats, beyond: Floats | float) -> Floats:
        return finite(with_last(inside, beyond))

    fitted = np.where(development.is_supplied, np.nan, 1.0)[:, None]
    return triangles.rows(
        triangles.has(measure)[:, None],
        measure=measure,
        age_months=ages,
        factor=with_tail(links.factor, chosen.factor),
        cdf=finite(divide(1.0, development.pattern.at(ages))),
        is_tail=ages == ages[-1],
        intercept=with_tail(links.intercept, 0.0),
        link_ratios=with_tail(links.count, np.nan),
        residual_variance=fitted * with_tail(links.variance, chosen.variance),
        std_error=fitted * np.sqrt(with_tail(links.factor_variance, chosen.factor_variance)),
    )


def _candidates(
    triangles: Triangles, measure: str, candidates: Mapping[str, Candidate], chosen: Tail
) -> pd.DataFrame:
    """The rows of `tails`, one method after another. One frame is far quicker than one for each."""
    ages, has, parts = triangles.grid.ages[:-1], triangles.has(measure), []
    stated = Candidate(chosen.factor, factor_variance=chosen.factor_variance)
    shown = [(name, stated, has & (chosen.method == name)) for name in _NOT_ESTIMATED]
    shown = [row for row in shown if row[2].any()] + [
        # A line that has no benchmark gets no row for one.
        (name, own, has & (np.isfinite(own.factor) | (name != "benchmark")))
        for name, own in candidates.items()
    ]
    for name, candidate, _ in shown:
        missing = np.full(len(has), np.nan)
        points, ages_used = candidate.points, np.full(len(has), None)
        if candidate.used is not None:
            points = candidate.used.sum(axis=1).astype(float)
            ages_used = for_each_row(candidate.used, lambda r: ", ".join(map(str, ages[r])) or None)
        variance, r_squared = candidate.factor_variance, candidate.r_squared
        parts.append(
            {
                "segment": triangles.segments,
                "measure": np.full(len(has), measure, dtype=object),
                "method": np.full(len(has), name, dtype=object),
                "selected": np.where(chosen.failed, name == "guarded", chosen.method == name),
                "factor": finite(candidate.factor),
                "std_error": missing if variance is None else finite(np.sqrt(variance)),
                "points": missing if points is None else points,
                "ages_used": ages_used,
                "r_squared": missing if r_squared is None else finite(r_squared),
            }
        )
    where = np.concatenate([rows for _, _, rows in shown])
    return frame({key: np.concatenate([p[key] for p in parts])[where] for key in parts[0]})
