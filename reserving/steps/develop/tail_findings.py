"""What a reviewer should know about the tails chosen."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reserving.assumptions import Settings
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools
from reserving.data.triangles import Triangles
from reserving.development.benchmarks.benchmark import YOUNG_MONTHS
from reserving.development.selected import Development
from reserving.development.tails.candidate import Candidate, TailInputs
from reserving.development.tails.choice import CANDIDATES, Tail
from reserving.development.tails.guarded import later_peers

_LARGE_TAIL = 2.0
_LIGHT_TAIL = 1.02


def doubts(
    inputs: TailInputs, candidates: Mapping[str, Candidate], chosen: Tail
) -> list[pd.DataFrame]:
    triangles, measure = inputs.triangles, inputs.measure
    default, carried = candidates["guarded"], candidates["carried"].factor
    assert default.guarded is not None
    has = triangles.has(measure)
    guarded = has & default.guarded & (chosen.failed | (chosen.method == "guarded"))
    large = has & (chosen.factor > _LARGE_TAIL) & np.isin(chosen.method, list(CANDIDATES))
    large &= ~inputs.peers[measure].on_benchmark | (chosen.method != "guarded")
    light = has & (chosen.method == "guarded") & (carried > chosen.factor * _LIGHT_TAIL)
    light &= (measure == "reported") | ~triangles.has("reported")
    return [
        triangles.flag(
            light,
            "tail_below_carried",
            "warning",
            [
                f"The default {measure} tail is {own:.3f}, but the oldest carried ultimates imply "
                f"{implied:.3f}. The default is often light for a long line: consider [tail]."
                for own, implied in zip(chosen.factor[light], carried[light], strict=True)
            ],
        ),
        triangles.flag(
            guarded,
            "tail_guarded",
            "info",
            [
                f"The curve for the {measure} tail did not fit, or added more than the triangle's "
                f"last years support. The guard held the tail to {factor:.4f}."
                for factor in chosen.factor[guarded]
            ],
        ),
        triangles.flag(
            has & chosen.failed,
            "tail_failed",
            "warning",
            [
                f"The {method} method gives no {measure} tail, so the guarded one is used."
                for method in chosen.method[has & chosen.failed]
            ],
        ),
        triangles.flag(
            large,
            "tail_large",
            "warning",
            [
                f"The {method} {measure} tail is {factor:.4g}. Compare the tails view."
                for method, factor in zip(chosen.method[large], chosen.factor[large], strict=True)
            ],
        ),
        _immature(inputs, chosen),
    ]


def _immature(inputs: TailInputs, chosen: Tail) -> pd.DataFrame:
    triangles, age = inputs.triangles, inputs.triangles.grid.last_age
    alone = triangles.has(inputs.measure) & (later_peers(inputs)[1] == 0)
    alone &= ~inputs.peers[inputs.measure].on_benchmark
    guessed = (chosen.failed | (chosen.method == "guarded")) & (age < YOUNG_MONTHS)
    text = (
        f"The {inputs.measure} triangle ends at {age} months and no peer goes further, so the "
        "default tail may be far too low. Supply a pattern, a tail or reference data. For an "
        "industry benchmark, see benchmark.line and benchmark.use."
    )
    return triangles.flag(alone & guessed, "tail_immature", "warning", text)


def idle_keys(
    triangles: Triangles, settings: BySegment[Settings], done: Mapping[str, Development]
) -> pd.DataFrame:
    """Keys of `[tail]` that would otherwise do nothing, unnoticed."""
    idle = (
        (rows & where, text)
        for rows, own in settings.groups()
        if own.tail.model_fields_set
        for where, text in _idle(triangles, own, done, int(rows.argmax()))
    )
    return triangles.flag_each(idle, "assumption_unused", "warning")


def _idle(
    triangles: Triangles, settings: Settings, done: Mapping[str, Development], row: int
) -> Iterator[tuple[Bools | bool, str]]:
    """Why each key is idle, and where. `row` is one of the segments that have these settings."""
    tail = settings.tail

    def has_any(measures: list[str]) -> Bools:
        return np.any([triangles.has(m) & (m in measures) for m in MEASURES], axis=0)

    stated: list[str] = [measure for measure in MEASURES if getattr(tail, measure) is not None]
    methods: dict[str, str] = {measure: str(done[measure].tail.method[row]) for measure in MEASURES}
    for measure, method in methods.items():
        has = triangles.has(measure)
        if tail.attachment_age and method in ("none", "constant", "carried"):
            text = f"tail.attachment_age has no effect on a {measure} tail of {method!r}."
            hint = " To state a factor from an age, use tail.from_age." * (method == "constant")
            yield has, text + hint
        if from_age := done[measure].tail.from_age[row]:
            for age in getattr(settings.development.factors, measure):
                if age >= from_age:
                    key = f"development.factors.{measure}"
                    yield has, f"{key} at age {age} has no effect past tail.from_age."
        if measure in stated and method == "supplied":
            yield has, f"tail.{measure} has no effect: the supplied pattern includes the tail."

    # A stated factor wins over any method but "none".
    keys = " and ".join(f"tail.{measure}" for measure in stated)
    if stated and tail.method == "none":
        yield has_any(stated), f"With tail.method = 'none' there is no tail, whatever is in {keys}."
    elif stated and tail.method not in ("guarded", "constant"):
        unused = ~has_any([measure for measure in MEASURES if measure not in stated])
        yield unused, f"tail.method = {tail.method!r} has no effect beside {keys}."
    estimated = [measure for measure, method in methods.items() if method in CANDIDATES]
    for key in ("fit_from", "fit_to", "horizon_months"):
        if key in tail.model_fields_set:
            text = f"tail.{key} has no effect on a tail that is stated, and not fitted."
            yield ~has_any(estimated), text
    if tail.fit_from and tail.fit_from >= triangles.grid.last_age:
        text = f"tail.fit_from is {tail.fit_from}, and no link starts that late."
        yield has_any(estimated), text
    if "origins" in tail.model_fields_set and tail.method != "carried":
        yield True, "tail.origins has no effect without tail.method = 'carried'."
    if (age := tail.attachment_age) and age > triangles.grid.last_age:
        text = f"tail.attachment_age is {age}, past the triangle. The tail attaches at its end."
        yield True, text
