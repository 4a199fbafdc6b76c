"""Tails, and the selected pattern that they complete."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.tail import TailSettings
from reserving.core.arrays import Floats, divide, finite
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Grid, Triangles
from reserving.development.judgement import manual_factors
from reserving.development.selected import Development
from reserving.development.tails.candidate import Candidate, TailInputs
from reserving.development.tails.choice import CANDIDATES, Tail, choose_tail
from reserving.development.tails.from_age import tail_from_age
from reserving.development.tails.guarded import guarded_tail
from reserving.steps.develop.development import LinksByMeasure
from reserving.steps.develop.pool import Pooled
from reserving.steps.develop.tail_findings import doubts, idle_keys
from reserving.steps.step import batch_settings, each_batch, step
from reserving.valuation.pattern import Pattern, shares_from_factors, supplied_pattern

Developments = Mapping[str, Development]


@step("tail", "development", "quarter_end", "mcclenahan", views=("factors", "tails"))
def tail(
    assumptions: Assumptions,
    triangles: Book,
    development: tuple[LinksByMeasure, ...],
    pool: tuple[Pooled, ...],
) -> Result[tuple[Developments, ...]]:
    return each_batch(complete_batch, triangles, assumptions, development, pool)


def complete_batch(
    triangles: Triangles, assumptions: Assumptions, links: LinksByMeasure, pooled: Pooled
) -> Result[Developments]:
    settings, tables = batch_settings(triangles, assumptions), Tables()
    done: dict[str, Development] = {}
    stated = _with_supplied_tails(settings, triangles.grid)
    both = TailInputs(triangles, "reported", links, stated, pooled.peers, settings.mcclenahan)
    if stated.from_age and stated.reported and not settings.development.pattern.reported:
        beyond = tail_from_age(both, stated.reported, stated.from_age, guarded_tail(both))
        both = replace(both, reported_tail=beyond.factor)
    for measure in MEASURES:
        inputs = replace(both, measure=measure)
        candidates = {name: method(inputs) for name, method in CANDIDATES.items()}
        done[measure] = complete_pattern(inputs, candidates, settings)
        chosen = done[measure].tail
        tables.add("factors", _factors(triangles, measure, done[measure]))
        tables.add("tails", _candidates(triangles, measure, candidates, chosen))
        tables.add("findings", *doubts(inputs, candidates, chosen))
    tables.add("findings", *idle_keys(triangles, settings, done))
    return Result(done, tables.collect())


def _with_supplied_tails(settings: Settings, grid: Grid) -> TailSettings:
    """The tail's settings, with the tails of any supplied patterns as stated factors.

    A supplied pattern states its measure's tail, which the other measure's may follow.
    """
    tails: dict[str, float] = {
        measure: supplied_pattern(shares, 1, grid, settings.quarter_end.interpolation).tail.item()
        for measure in MEASURES
        if (shares := getattr(settings.development.pattern, measure))
    }
    return settings.tail.model_copy(update=tails)


def complete_pattern(
    inputs: TailInputs, candidates: Mapping[str, Candidate], settings: Settings
) -> Development:
    grid, links = inputs.triangles.grid, inputs.links
    interpolation = settings.quarter_end.interpolation
    chosen, inside = choose_tail(inputs, candidates)
    if shares := getattr(settings.development.pattern, inputs.measure):
        pattern = supplied_pattern(shares, len(chosen.factor), grid, interpolation)
        developed = pattern.at(grid.ages)
        factors = divide(developed[:, 1:], developed[:, :-1])
        links = links.selecting(factors, np.ones(factors.shape, dtype=bool))
        chosen = replace(
            chosen,
            method="supplied",
            factor=pattern.tail,
            decay=pattern.tail_decay,
            failed=np.zeros_like(chosen.failed),
        )
        return Development(links, chosen, pattern, supplied=True)
    manual = np.isfinite(manual_factors(inputs.measure, grid, settings.development))
    links = links.selecting(inside, np.isfinite(inside) & (~manual | bool(chosen.from_age)))
    if not chosen.stated:
        # Without one link or a peer, there is no sign of how mature even the oldest origin is.
        blind = ~np.isfinite(links.factor).any(axis=1) & (chosen.method == "guarded")
        blind &= ~inputs.peers[inputs.measure].count.any(axis=1)
        chosen = replace(chosen, factor=np.where(blind, np.nan, chosen.factor))
    ages, developed = grid.ages, shares_from_factors(links.age_to_age, chosen.factor)
    if chosen.from_age and chosen.from_age not in ages and chosen.from_age > grid.first_age:
        place, share = (
            np.searchsorted(ages, chosen.from_age),
            1 / getattr(settings.tail, inputs.measure),
        )
        ages = np.insert(ages, place, chosen.from_age)
        developed = np.insert(developed, place, share, axis=1)
    pattern = Pattern(
        ages=tuple(ages.tolist()),
        developed=developed,
        tail_decay=chosen.decay,
        tail_age=grid.last_age,
        tail_stated=chosen.stated and not chosen.from_age and grid.last_age >= grid.origin_months,
        origin_months=grid.origin_months,
        interpolation=interpolation,
    )
    return Development(links, chosen, pattern, supplied=False)


def _factors(triangles: Triangles, measure: str, development: Development) -> pd.DataFrame:
    links, chosen, ages = development.links, development.tail, triangles.grid.ages

    def with_tail(inside: Floats, beyond: Floats | float) -> Floats:
        return finite(np.column_stack([inside, np.broadcast_to(beyond, len(inside))]))

    fitted = np.nan if development.supplied else 1.0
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
    for name, candidate in ({chosen.method: stated} | dict(candidates)).items():
        missing = np.full(len(has), np.nan)
        points, ages_used = candidate.points, np.full(len(has), None)
        if candidate.used is not None:
            points = candidate.used.sum(axis=1).astype(float)
            kinds, kind = np.unique(candidate.used, axis=0, return_inverse=True)
            lists = [", ".join(map(str, ages[row])) or None for row in kinds]
            ages_used = np.array(lists, dtype=object)[kind.ravel()]
        variance, r_squared = candidate.factor_variance, candidate.r_squared
        parts.append(
            {
                "segment": triangles.segments,
                "measure": np.full(len(has), measure, dtype=object),
                "method": np.full(len(has), name, dtype=object),
                "selected": np.where(chosen.failed, name == "guarded", name == chosen.method),
                "factor": finite(candidate.factor),
                "std_error": missing if variance is None else finite(np.sqrt(variance)),
                "points": missing if points is None else points,
                "ages_used": ages_used,
                "r_squared": missing if r_squared is None else finite(r_squared),
            }
        )
    return pd.DataFrame({key: np.concatenate([p[key][has] for p in parts]) for key in parts[0]})
