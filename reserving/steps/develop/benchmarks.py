"""The industry's benchmark beside each segment's selected factors, and where it is relied on."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, divide, finite
from reserving.core.findings import Severity
from reserving.core.results import Result, Tables
from reserving.data.attributes import LOSS, completed
from reserving.data.book import Book
from reserving.data.lines import LINES
from reserving.data.triangles import Triangles
from reserving.development.benchmarks.benchmark import Benchmark
from reserving.development.selected import Development
from reserving.steps.develop.pool import Pooled
from reserving.steps.develop.tail import Developments
from reserving.steps.step import each_batch, segment_settings, step


@step("benchmark", "development", views=("benchmarks",))
def benchmarks(
    assumptions: Assumptions,
    triangles: Book,
    pool: tuple[Pooled, ...],
    tail: tuple[Developments, ...],
) -> Result[tuple[None, ...]]:
    described = completed(triangles.segments)
    slower = (described["component"] != LOSS) | (described["reinsurance"] == "ceded")
    is_slower = [slower.loc[batch.segments].to_numpy(dtype=bool) for batch in triangles.batches]
    return each_batch(_compare, triangles, assumptions, pool, tail, is_slower)


def _compare(
    triangles: Triangles,
    assumptions: Assumptions,
    pooled: Pooled,
    developments: Developments,
    is_slower: Bools,
) -> Result[None]:
    """`is_slower` marks the expenses, large losses and cessions, which tend to lag net losses."""
    settings, tables = segment_settings(triangles, assumptions), Tables()
    asked, offered = (
        settings.array(lambda s: s.benchmark.use is True),
        pooled.peers["paid"].benchmark,
    )
    text = (
        "benchmark.use has no effect, since the segment's line is not recognised. Set "
        f"benchmark.line to one of {', '.join(LINES)}."
    )
    idle = asked if offered is None else asked & ~offered.exists
    tables.add("findings", triangles.flag(idle, "assumption_unused", "warning", text))
    if offered is None:
        return Result(None, tables.collect())

    # By the segment's row, what relies on the benchmark, such as "the paid tail of 4.109".
    uses: defaultdict[int, list[str]] = defaultdict(list)
    blends = settings.array(lambda s: s.development.credibility) & (triangles.grid.age_count > 1)
    for measure, development in developments.items():
        assert development.benchmark is not None
        in_tail = development.benchmark.used & triangles.has(measure)
        in_links = pooled.peers[measure].on_benchmark & blends & ~development.is_supplied
        tables.add("benchmarks", _rows(triangles, development, development.benchmark, in_links))
        for row in np.flatnonzero(in_links | in_tail).tolist():
            parts = {"factors": in_links, f"tail of {development.tail.factor[row]:.3f}": in_tail}
            used = " and ".join(part for part, rows in parts.items() if rows[row])
            uses[row].append(f"the {measure} {used}")

    relying = np.isin(np.arange(len(asked)), list(uses))
    unasked = ~asked & np.any([peers.on_benchmark for peers in pooled.peers.values()], axis=0)
    severities: dict[Severity, Bools] = {"warning": relying & unasked, "info": relying & ~unasked}
    for severity, rows in severities.items():
        messages = [
            _message(offered.line[row], uses[row], unasked[row], is_slower[row])
            for row in np.flatnonzero(rows).tolist()
        ]
        tables.add("findings", triangles.flag(rows, "benchmark_used", severity, messages))
    return Result(None, tables.collect())


def _rows(
    triangles: Triangles, development: Development, benchmark: Benchmark, in_links: Bools
) -> pd.DataFrame:
    ages = triangles.grid.ages
    is_tail = ages == ages[-1]
    selected = np.column_stack([development.links.age_to_age, development.tail.factor])
    return triangles.rows(
        (benchmark.exists & triangles.has(benchmark.measure))[:, None],
        measure=benchmark.measure,
        age_months=ages,
        line=benchmark.line[:, None],
        factor=np.column_stack([benchmark.factors(ages), benchmark.tail(ages[-1])]),
        cdf=divide(1.0, benchmark.developed(ages)),
        is_tail=is_tail,
        spread=benchmark.spread(ages),
        selected_factor=finite(selected),
        selected_cdf=finite(divide(1.0, development.pattern.at(ages))),
        is_used=np.where(is_tail, benchmark.used[:, None], in_links[:, None]),
    )


def _message(line: str, uses: list[str], unasked: bool, is_slower: bool) -> str:
    text = f"The US industry benchmark for {LINES[line]} is used for {', and for '.join(uses)}."
    if is_slower:
        text += " It is of net losses with their expenses, which this part may well lag."
    if unasked:
        text += (
            " That is because there are under three years of history, and no peer has more. Check "
            "that it suits this book: benchmark.line names another, and benchmark.use = false "
            "turns it off."
        )
    return text
