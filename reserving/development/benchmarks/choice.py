"""Which line's benchmark a segment has, if any."""

from __future__ import annotations

import pandas as pd

from reserving.assumptions import Settings
from reserving.data.attributes import LOSS
from reserving.data.claim_parts import LARGE
from reserving.data.lines import recognise_line

_COMPONENTS = (LOSS, "alae", LARGE)
"""The parts of what Schedule P counts as losses. Salvage and catastrophes develop otherwise."""


def benchmark_lines(segments: pd.DataFrame, settings: list[Settings]) -> list[str | None]:
    """The code of each segment's benchmark, or None. `segments` has every attribute.

    The line is the one named in `[benchmark]`, or else that of the pool's name or of the data. A
    class's name is read only where the data gives no line. Report years, and components that are
    not losses, have no benchmark unless `benchmark.use` asks for it.
    """
    suited = segments["component"].isin(_COMPONENTS) & (segments["basis"] != "report")
    in_data = segments["line"].fillna(segments["reserving_class"])
    found = []
    for own, name, suits in zip(settings, in_data.tolist(), suited.tolist(), strict=True):
        lines = (recognise_line(text) for text in (own.benchmark.line, own.pool.name, name) if text)
        found.append(next(filter(None, lines), None) if suits or own.benchmark.use else None)
    return found
