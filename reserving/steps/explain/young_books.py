"""What the industry's benchmark cannot do for a young book, and when a book has outgrown it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.core.amounts import amount, decimals_for
from reserving.core.arrays import take
from reserving.core.results import Result, Tables
from reserving.data.lines import LINES
from reserving.development.benchmarked import young_on_benchmark
from reserving.steps.develop.tail import Developments
from reserving.steps.step import step
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection

_LIGHT_RATIO = 0.25


@step("benchmark", "development")
def young_books(
    assumptions: Assumptions,
    tail: tuple[Developments, ...],
    selection: tuple[Selection, ...],
    movement: pd.DataFrame | None,
    prior: Prior | None,
) -> Result[None]:
    tables = Tables()
    for developments, now in zip(tail, selection, strict=True):
        if developments["paid"].benchmark is None:
            continue
        tables.add("findings", _too_light(developments, now))
        if prior is not None and movement is not None:
            tables.add("findings", *_outgrown(assumptions, developments, now, prior, movement))
    return Result(None, tables.collect())


def _too_light(developments: Developments, selection: Selection) -> pd.DataFrame:
    """Origins whose few losses, or lack of any, give a pattern too little to work on."""
    latest, ultimate = selection.latest, selection.ultimate
    light = (latest.exposure > 0) & (ultimate == 0)
    light |= (latest.premium > 0) & (ultimate < _LIGHT_RATIO * latest.premium * latest.earned)
    light &= young_on_benchmark(developments)[:, None] & np.isnan(selection.override)
    text = (
        f"{{}} has few losses or none for the benchmark to develop, and a loss ratio under "
        f"{_LIGHT_RATIO:.0%}. The reserve may be far too low. State expected.loss_ratio, and give "
        "a weight to paid_bf or reported_bf."
    )
    return selection.flag_origins(light, "benchmark_too_light", "warning", text)


def _outgrown(
    assumptions: Assumptions,
    developments: Developments,
    selection: Selection,
    prior: Prior,
    movement: pd.DataFrame,
) -> Iterator[pd.DataFrame]:
    """Segments whose tail was the benchmark's, and is now their own though nobody chose that."""
    on_benchmark = [
        then
        for then in prior.selections
        if any(p.run_off is not None for p in then.patterns.values())
    ]
    for then, now in common(on_benchmark, [selection]):
        own = take(developments, pd.Index(selection.segments).get_indexer(now.segments))
        moved = movement[movement["driver"] == "tail"].groupby("segment")["amount"].sum()
        for row, name in enumerate(now.segments):
            settings = assumptions.for_segment(name)
            if settings.benchmark.use is None and settings.development.credibility:
                yield from _own_tails(then, now, own, row, moved.get(name, 0.0))


def _own_tails(
    then: Selection, now: Selection, developments: Developments, row: int, moved: float
) -> Sequence[pd.DataFrame]:
    age, tails, reason, line = now.grid.last_age, [], "", ""
    for measure in MEASURES:
        run_off, development = then.patterns[measure].run_off, developments[measure]
        benchmark, tail = development.benchmark, development.tail
        if run_off is None or np.isnan(run_off[row, 0]) or benchmark is None:
            continue
        if benchmark.exists[row] and not benchmark.used[row] and tail.method[row] == "guarded":
            line, industry = LINES[benchmark.line[row]], benchmark.tail(age)[row]
            reason = "a peer with more" if benchmark.young[row] else "three years of"
            tails.append(f"{tail.factor[row]:.3f} for {measure} (benchmark {industry:.3f})")
    if not tails:
        return []
    text = (
        f"The segment now has {reason} history, so it no longer relies on the industry benchmark "
        f"for {line}, as it did at {then.grid.valuation_date}. From {age} months the tail is "
        f"{' and '.join(tails)}. That moved earlier ultimates by "
        f"{amount(moved, decimals_for([moved]), signed=True)}. To keep the benchmark, set "
        "benchmark.use = true."
    )
    where = np.arange(len(now.segments)) == row
    return [now.flag(where, "benchmark_outgrown", "warning", text, moved)]
