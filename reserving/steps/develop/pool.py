"""What each segment's pool says, worked out once across all batches and the reference data.

Where a young segment's pool has nothing to say, the industry's benchmark takes its place.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES, suggestion
from reserving.core.arrays import Bools, Ints, Names, take
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.data.cells import Cells
from reserving.data.triangles import Triangles
from reserving.development.averaging import Averaging
from reserving.development.benchmarks.benchmark import Benchmark, is_young
from reserving.development.benchmarks.choice import benchmark_lines
from reserving.development.experience import experience
from reserving.development.peers import Calendar, PeerFactors, Peers, peer_factors, pool_factors
from reserving.steps.develop.triangles import triangles as lay_out
from reserving.steps.step import segment_settings, step


@dataclass(frozen=True)
class Pooled:
    """One batch's pools: each segment's pool name (None for none), and its peers by measure."""

    names: Names
    peers: Mapping[str, Peers]


@step("pool", "development", "benchmark")
def pool(
    assumptions: Assumptions, triangles: Book, reference: Cells | None
) -> Result[tuple[Pooled, ...]]:
    members = [_members(triangles, assumptions)]
    lent = [_peer_factors(batch, assumptions) for batch in triangles.batches]
    if reference is not None:
        # The project's judgement is about its own data, so the reference data is taken plain.
        plain = Assumptions()
        outside = lay_out(plain, reference).value
        members.append(_reference_members(outside, triangles, assumptions))
        lent += [_peer_factors(batch, plain) for batch in outside.batches]
    roster = pd.concat(members, ignore_index=True)
    keys = roster["pool"].str.casefold() + "/" + roster["basis"] + "/" + roster["kind"]
    numbers, lends = pd.factorize(keys)[0], roster["lend"].to_numpy(dtype=bool)

    longest = max(own["paid"].calendar.ages[-1] for own in lent)
    by_calendar: dict[Calendar, dict[str, Peers]] = {}
    pooled, first = [], 0
    for batch, own in zip(triangles.batches, lent, strict=False):
        calendar = own["paid"].calendar.reaching(longest)
        if calendar not in by_calendar:
            by_calendar[calendar] = {
                m: _pooled([v[m].on(calendar) for v in lent], lends, numbers) for m in MEASURES
            }
        rows = first + np.arange(len(batch.segments))
        borrows = roster["borrow"].to_numpy(dtype=bool)[rows]
        names = roster["pool"].to_numpy(dtype=object, na_value=None)[rows]
        peers = {m: _only(take(p, rows), borrows) for m, p in by_calendar[calendar].items()}
        pools = Pooled(np.where(borrows, names, np.array(None)), peers)
        calendars = own["paid"].calendar, calendar
        pooled.append(_with_benchmarks(pools, batch, members[0].iloc[rows], *calendars))
        first += len(rows)

    tables = Tables()
    if reference is not None:
        tables.add("findings", _reference_unused(roster, keys, len(triangles.segments)))
    return Result(tuple(pooled), tables.collect())


def _members(book: Book, assumptions: Assumptions) -> pd.DataFrame:
    """A row for each segment, in the order of the batches.

    Only triangles of one `kind` are pooled: the same component, and all gross, ceded or net.
    """
    names = np.concatenate([batch.segments for batch in book.batches])
    segments = completed(book.segments).loc[names]
    settings = [assumptions.for_segment(name) for name in segments.index]
    named = pd.Series([s.pool.name for s in settings], index=segments.index, dtype="str")
    return segments[["line", "basis"]].assign(
        kind=segments["component"] + "/" + segments["reinsurance"].fillna("net"),
        pool=named.fillna(segments["line"].astype("str")),
        borrow=[s.pool.borrow and s.development.credibility for s in settings],
        lend=[s.pool.lend for s in settings],
        benchmark=pd.Series(benchmark_lines(segments, settings), segments.index, dtype=object),
        asks=[s.benchmark.use is True for s in settings],
        allows=[s.benchmark.use is None and s.development.credibility for s in settings],
    )


def _with_benchmarks(
    pooled: Pooled, batch: Triangles, members: pd.DataFrame, own: Calendar, whole: Calendar
) -> Pooled:
    """A batch's pools with its benchmarks. `whole` is its `own` calendar, as far as peers go."""
    lines = members["benchmark"].to_numpy(dtype=object)
    if not (exists := pd.notna(lines)).any():
        return pooled
    young, asks, allows = is_young(batch), *(members[k].to_numpy(bool) for k in ("asks", "allows"))
    peers = {}
    for measure, found in pooled.peers.items():
        needed = allows & young & ~found.any_mature(whole)
        used = exists & batch.has(measure) & (asks | needed)
        months, by_policy = batch.grid.origin_months, batch.by_policy_period
        benchmark = Benchmark(measure, months, lines, by_policy, young, used)
        peers[measure] = found.with_benchmark(benchmark, own)
    names = pooled.names.copy()
    relying = np.any([found.on_benchmark for found in peers.values()], axis=0)
    names[relying] = lines[relying] + " benchmark"
    return Pooled(names, peers)


def _reference_members(outside: Book, book: Book, assumptions: Assumptions) -> pd.DataFrame:
    """The reference segments' pools.

    A reference segment keeps to its own line, and gives way to a reserved one of its name.
    """
    members = _members(outside, assumptions)
    return members.assign(
        pool=members["line"].astype("str").fillna(members["pool"]),
        lend=members["lend"] & ~members.index.isin(book.segments.index),
    )


def _peer_factors(batch: Triangles, assumptions: Assumptions) -> dict[str, PeerFactors]:
    settings, grid = (
        segment_settings(batch, assumptions).section(lambda s: s.development),
        batch.grid,
    )
    lent: dict[str, PeerFactors] = {}
    for measure in MEASURES:
        cumulative = batch.amounts[measure]
        links = Averaging.of(settings, measure, grid).links(cumulative, grid)
        own = experience(measure, cumulative, links, grid)
        lent[measure] = peer_factors(own, cumulative, grid.origin_months)
    return lent


def _pooled(lent: Sequence[PeerFactors], lends: Bools, numbers: Ints) -> Peers:
    weight = np.concatenate([own.weight for own in lent]) * lends[:, None]
    return pool_factors(np.concatenate([own.logs for own in lent]), weight, numbers)


def _only(peers: Peers, borrows: Bools) -> Peers:
    keep = borrows[:, None]
    return Peers(np.where(keep, peers.factor, np.nan), peers.count * keep, peers.trust * keep)


def _reference_unused(roster: pd.DataFrame, keys: pd.Series, reserved: int) -> pd.DataFrame:
    own, outside = keys[:reserved].dropna(), keys[reserved:].dropna()
    if own.isin(outside).any() or not roster["borrow"][:reserved].any():
        return findings("reference_unused", "warning", [])
    offered = set(roster["pool"][reserved:].dropna())
    hint = suggestion("", offered) if offered else "It names no line, so any name will do."
    text = f"No segment shares a pool and a basis with the reference data. Set pool.name. {hint}"
    if (roster["kind"] != roster["kind"].iloc[-1]).any():
        text += " Reference data serves only as net losses, unless it says otherwise."
    return findings("reference_unused", "warning", text)
