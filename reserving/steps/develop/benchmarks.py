"""The industry's benchmark beside each segment's selected factors, and where it is relied on."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, divide, finite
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
    settings, tables = segment_settings(triangles, assumptions), Tables()
    asked = settings.array(lambda s: s.benchmark.use is True)
    text = (
        "benchmark.use has no effect, since the segment's line is not recognised. Set "
        f"benchmark.line to one of {', '.join(LINES)}."
    )
    if (any_measure := pooled.peers["paid"].benchmark) is None:
        return Result(
            None, {"findings": triangles.flag(asked, "assumption_unused", "warning", text)}
        )
    tables.add(
        "findings",
        triangles.flag(asked & ~any_measure.exists, "assumption_unused", "warning", text),
    )

    # For each segment, what relies on the benchmark, such as "the paid tail of 4.11".
    parts: list[list[str]] = [[] for _ in triangles.segments]
    blends = settings.array(lambda s: s.development.credibility) & (triangles.grid.age_count > 1)
    for measure in MEASURES:
        development = developments[measure]
        assert development.benchmark is not None
        in_tail = development.benchmark.used
        in_links = pooled.peers[measure].on_benchmark & blends & ~development.is_supplied
        tables.add("benchmarks", _rows(triangles, development, development.benchmark, in_links))
        for row in np.flatnonzero(in_links | in_tail):
            tail = f"tail of {development.tail.factor[row]:.3f}"
            used = ["factors"] * int(in_links[row]) + [tail] * int(in_tail[row])
            parts[row].append(f"the {measure} {' and '.join(used)}")

    relying = np.array([bool(own) for own in parts])
    chosen = asked | ~np.any([peers.on_benchmark for peers in pooled.peers.values()], axis=0)
    for rows, severity in ((relying & ~chosen, "warning"), (relying & chosen, "info")):
        messages = [
            _message(any_measure.line[row], parts[row], chosen[row], is_slower[row])
            for row in np.flatnonzero(rows)
        ]
        tables.add("findings", triangles.flag(rows, "benchmark_used", severity, messages))  # type: ignore[arg-type]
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


def _message(line: str, parts: list[str], chosen: bool, is_slower: bool) -> str:
    use = f"US industry benchmark for {LINES[line]} is used for {', and for '.join(parts)}."
    caution = " It is of net losses with their expenses, which this part may well lag." * int(
        is_slower
    )
    if chosen:
        return f"The {use}{caution}"
    return (
        f"There are under three years of history, and no peer has more. So the {use}{caution} "
        "Check that it suits this book: benchmark.line names another, and benchmark.use = false "
        "turns it off."
    )
