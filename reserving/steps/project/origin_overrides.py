"""Origins with assumptions of their own, each valued as if its whole segment had them.

A copy of the segment is made for each set of such assumptions. The copies are then valued together,
as the segments of one more batch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.batching import origin_batch_key
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.selecting.origins import ESTIMATING
from reserving.core.arrays import Bools, Ints, take
from reserving.core.findings import combine
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles, spans
from reserving.methods.method import Inputs, Method, Projection
from reserving.steps.develop.development import develop_batch
from reserving.steps.develop.pool import Pooled
from reserving.steps.develop.tail import Developments, complete_batch
from reserving.steps.develop.triangles import in_batches
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.selection import OriginCopies


@dataclass(frozen=True)
class OriginResult(OriginCopies):
    """The results of copies of some segments, each on the assumptions of the origins it covers."""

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
    tables, usual = Tables(), segment_settings(triangles, assumptions)
    if not any(own.origins for own in usual.distinct):
        return Result(())
    periods = ((rows, own.origins) for rows, own in usual.groups())
    tables.add("findings", triangles.flag_unmatched("origins", periods))
    found, raised, varied = [], [], np.zeros(triangles.present.shape, dtype=bool)
    for copies, settings in _copies(triangles, assumptions, usual):
        batch, peers = take((triangles, pooled), copies.rows)
        done = _patterns(batch, settings, peers, assumptions, copies.covers)
        inputs = Inputs.of(batch, done.value, settings)
        projections = {
            name: replace(projection, tables={})
            for name, method in methods.items()
            if (projection := method.project(inputs)) is not None
        }
        found.append(OriginResult(copies.rows, copies.covers, done.value, projections))
        copies.put(varied, copies.covers)
        raised.append(done.tables["findings"])
        if "origin_factors" in done.tables:
            tables.add("origin_factors", done.tables["origin_factors"])
    if found:
        said = _usual_findings(triangles, np.flatnonzero(varied.any(axis=1)), pooled, assumptions)
        tables.add("findings", *(_new_findings(own, said) for own in raised))
    text = (
        "The estimates of {} rest on assumptions under [origins]: see origin_factors. The factors "
        "view and every range model but selected use the segment's own."
    )
    tables.add("findings", triangles.flag_origins(varied, "origin_assumptions", "info", text))
    return Result(tuple(found), tables.collect())


def _copies(
    triangles: Triangles, assumptions: Assumptions, usual: BySegment[Settings]
) -> Iterator[tuple[OriginCopies, BySegment[Settings]]]:
    """The copies that a batch needs, in batches of their own, with each one's settings."""
    grid = triangles.grid
    batches: defaultdict[Hashable, list[tuple[int, Bools, Settings]]] = defaultdict(list)
    for among, settings in usual.groups():
        if not settings.origins:
            continue
        rows = np.flatnonzero(among).tolist()
        segment = triangles.segments[rows[0]]
        for origins, view in assumptions.origin_overrides(
            segment, grid.origins.tolist(), ESTIMATING
        ):
            own, covers = view.for_segment(segment), (grid.origins[:, None] == origins).any(axis=1)
            batches[origin_batch_key(own, grid.age_list)] += [(row, covers, own) for row in rows]
    for members in batches.values():
        for chunk in in_batches(list(range(len(members))), grid):
            positions, covered, chosen = zip(*(members[at] for at in chunk), strict=True)
            yield OriginCopies(np.array(positions), np.array(covered)), BySegment.of(chosen)


def _patterns(
    copies: Triangles,
    settings: BySegment[Settings],
    pooled: Pooled,
    assumptions: Assumptions,
    covers: Bools,
) -> Result[Developments]:
    """The copies' development, their rows of `origin_factors`, and findings with a `lead`.

    The steps' rows name a segment, so each copy goes by a name of its own until they are done.
    """
    labels, names = copies.grid.origin_labels, copies.segments
    stated, present = ([spans(own, labels) for own in m] for m in (covers, covers & copies.present))
    aliases = np.array([f"{n} (origin {o})" for n, o in zip(names, stated, strict=True)], object)
    apart = replace(copies, segments=aliases)
    done = _developed(apart, settings, pooled, assumptions, covers)

    def restored(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
        copy = pd.Index(aliases).get_indexer(pd.Index(rows["segment"]))
        return rows.assign(segment=pd.array(names[copy], dtype="str")), copy

    found, copy = restored(done.tables["findings"])
    leads = np.array([own and f"For {own}: " for own in present], dtype=object)[copy]
    tables = {"findings": found.assign(lead=leads)[leads != ""]}
    if "factors" in done.tables:
        factors = apart.by_origin(covers).merge(done.tables["factors"])
        tables["origin_factors"] = restored(factors)[0]
    return Result(done.value, tables)


def _developed(
    triangles: Triangles,
    settings: BySegment[Settings],
    pooled: Pooled,
    assumptions: Assumptions,
    projected: Bools,
) -> Result[Developments]:
    links = develop_batch(triangles, settings, pooled, assumptions, projected)
    done = complete_batch(triangles, settings, links.value, pooled)
    found = combine(r.tables["findings"] for r in (links, done) if "findings" in r.tables)
    return Result(done.value, {**done.tables, "findings": found})


def _usual_findings(
    triangles: Triangles, rows: Ints, pooled: Pooled, assumptions: Assumptions
) -> set[tuple[str, str]]:
    """The segments and messages of the findings that some segments' own assumptions raise."""
    batch, peers = take((triangles, pooled), rows)
    settings, no_origin = segment_settings(batch, assumptions), np.zeros_like(batch.present)
    found = _developed(batch, settings, peers, assumptions, no_origin).tables["findings"]
    return set(zip(found["segment"].tolist(), found["message"].tolist(), strict=True))


def _new_findings(found: pd.DataFrame, said: set[tuple[str, str]]) -> pd.DataFrame:
    """Those that have not been said already, each led by its origins' names."""
    keys = zip(found["segment"].tolist(), found["message"].tolist(), strict=True)
    new = found[np.array([key not in said for key in keys], dtype=bool)]
    return new.assign(message=new["lead"].astype("str") + new["message"]).drop(columns="lead")
