"""Origins with assumptions of their own, each valued as if its whole segment had them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.origins import ESTIMATING
from reserving.core.arrays import Bools
from reserving.core.findings import combine
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.method import Inputs, Method, Projection
from reserving.steps.develop.development import develop_batch
from reserving.steps.develop.pool import Pooled
from reserving.steps.develop.tail import Developments, complete_batch
from reserving.steps.step import batch_settings, each_batch, step


@dataclass(frozen=True)
class OriginResult:
    """The whole batch's results on the assumptions of `origins`, which are first months."""

    origins: tuple[int, ...]
    developments: Developments
    projections: Mapping[str, Projection]


OriginResults = tuple[OriginResult, ...]


@step("origins", "quarter_end", *ESTIMATING, views=("origin_factors",), recorded_as="variants")
def origin_overrides(
    assumptions: Assumptions,
    triangles: Book,
    pool: tuple[Pooled, ...],
    methods: Mapping[str, Method],
) -> Result[tuple[OriginResults, ...]]:
    result = each_batch(partial(_vary, methods), triangles, assumptions, pool)
    # With none, a change to a section that later steps do not read must not make them run again.
    return result if any(result.value) else replace(result, fingerprint="no origin overrides")


def _vary(
    methods: Mapping[str, Method], triangles: Triangles, assumptions: Assumptions, pooled: Pooled
) -> Result[OriginResults]:
    grid, tables, found = triangles.grid, Tables(), []
    for period in batch_settings(triangles, assumptions).origins:
        tables.add("findings", triangles.flag_unmatched("origins", period))
    views = dict(
        assumptions.origin_overrides(triangles.segments[0], grid.origins.tolist(), ESTIMATING)
    )
    if not views:
        return Result((), tables.collect())

    usual = _patterns(triangles, assumptions, pooled).tables["findings"]
    for origins, view in views.items():
        own = np.isin(grid.origins, origins)
        done = _patterns(triangles, view, pooled, own)
        inputs = Inputs(triangles, done.value, batch_settings(triangles, view))
        projections = {
            name: replace(projection, tables={})
            for name, method in methods.items()
            if (projection := method.project(inputs)) is not None
        }
        found.append(OriginResult(origins, done.value, projections))
        if "factors" in done.tables:
            tables.add("origin_factors", triangles.by_origin(own).merge(done.tables["factors"]))
        tables.add("findings", _new_findings(triangles, own, done.tables["findings"], usual))
    text = (
        "The estimates of {} rest on assumptions under [origins]: see origin_factors. The factors "
        "view and every range model but selected use the segment's own."
    )
    varied = np.isin(grid.origins, np.concatenate(list(views)))
    tables.add("findings", triangles.flag_origins(varied, "origin_assumptions", "info", text))
    return Result(tuple(found), tables.collect())


def _patterns(
    triangles: Triangles, assumptions: Assumptions, pooled: Pooled, origins: Bools | bool = False
) -> Result[Developments]:
    links = develop_batch(triangles, assumptions, pooled, origins)
    done = complete_batch(triangles, assumptions, links.value, pooled)
    found = combine(r.tables["findings"] for r in (links, done) if "findings" in r.tables)
    return Result(done.value, {**done.tables, "findings": found})


def _new_findings(
    triangles: Triangles, own: Bools, found: pd.DataFrame, usual: pd.DataFrame
) -> pd.DataFrame:
    """Those that the segment's own assumptions do not raise, led by the origins' names."""
    keys = ["segment", "message"]
    new = found[~pd.MultiIndex.from_frame(found[keys]).isin(pd.MultiIndex.from_frame(usual[keys]))]
    leads = triangles.flag_origins(own, "", "info", "For {}: ").set_index("segment")["message"]
    new = new[new["segment"].isin(leads.index)]
    return new.assign(message=leads.reindex(new["segment"]).array + new["message"])
