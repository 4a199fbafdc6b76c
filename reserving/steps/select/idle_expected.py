"""Keys of `[expected]` that no weighted method reads, or that do less than they seem to."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter

import numpy as np
import pandas as pd

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.selecting.expected import LEVEL_KEYS, ExpectedSettings
from reserving.core.arrays import Bools
from reserving.valuation.selection import Selection


def idle_expected(
    selection: Selection,
    expected: BySegment[ExpectedSettings],
    weights_stated: Bools,
    regular: Bools,
) -> Iterator[pd.DataFrame]:
    """The warnings. `weights_stated` is false where an origin has the default weights."""
    if not any(own.model_fields_set for own in expected.distinct):
        return

    def weighs(*endings: str) -> Bools:
        chosen = [w for name, w in selection.weights.items() if name.endswith(endings)]
        return np.asarray(((sum(chosen) > 0) & selection.present).any(axis=1))

    def has(key: str) -> Bools:
        return expected.array(lambda s: bool(attrgetter(key)(s)))

    def unused(where: Bools, text: str) -> pd.DataFrame:
        return selection.flag(where & is_meant, "assumption_unused", "warning", text)

    # What is stated for a class also reaches its ALAE, salvage and large losses, without premium.
    is_meant = regular | np.isfinite(selection.latest.premium).any(axis=1)

    # A user's own method may read any of these keys.
    own = [name for name in selection.weights if selection.formulas[name][0].form == "own"]
    on_stated = weighs(*own, "_bf", "_benktander", "_expected_loss")
    on_cape_cod, on_local = weighs("paid_cape_cod", "reported_cape_cod"), weighs("_local_cape_cod")
    is_stated, is_levelled, grid = has("is_stated"), has("is_levelled"), selection.grid

    fix = "To use it, give a bf, benktander or expected_loss method a weight under [selection]."
    default = np.asarray(~weights_stated.any(axis=1))
    text = f"The default selection ignores the stated loss ratio. {fix}"
    yield unused((is_stated | has("origins")) & default, text)
    reaches = is_stated | expected.array(lambda s: any(grid.origins_in(p).any() for p in s.origins))
    text = f"No weighted method uses the stated loss ratio. {fix}"
    yield unused(reaches & ~default & ~on_stated, text)
    for key in ("trend", *LEVEL_KEYS):
        text = f"No weighted method uses expected.{key}. It is for bf and Cape Cod methods."
        yield unused(has(key) & ~(on_stated | on_cape_cod | on_local), text)
    text = "No weighted method uses expected.decay. To use it, give a cape_cod method a weight."
    yield unused(expected.array(lambda s: s.decay != 1) & ~(on_stated | on_cape_cod), text)

    newest = grid.origin_labels[-1]
    text = (
        "expected.trend does not move a stated loss ratio, which is the same for every origin. "
        f'To trend it, name the origin that it is stated for, as in expected.level_of = "{newest}".'
    )
    untrended = is_stated & has("trend") & ~is_levelled
    yield unused(untrended & on_stated & ~on_cape_cod & ~on_local, text)
    text = (
        f"The stated loss ratio is taken to be at the level of the newest origin, {newest}, "
        f'and will slide with it. To hold it there, set expected.level_of = "{newest}".'
    )
    slides = is_stated & is_levelled & ~has("level_of")
    yield selection.flag(slides & on_stated, "loss_ratio_slides", "warning", text)
