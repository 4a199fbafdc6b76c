"""The parts that claim-level losses are split into: attritional, large and catastrophe.

The attritional part keeps the component `loss`. The others are components of the same class.
"""

from __future__ import annotations

import pandas as pd

LARGE = "large"
CATASTROPHE = "catastrophe"
"""With `claims.by_event`, the event's code follows, as in `catastrophe HAIL24`."""
RECENT_MONTHS = 12
"""How far back the claims behind a movement can be listed."""
LISTED_CLAIMS = 5
"""How many claims are listed for an origin."""

_IDENTITY = ["reserving_class", "reinsurance", "currency"]


def is_split_off(components: pd.Series) -> pd.Series:
    """Which components are large losses or catastrophes."""
    return components.astype("str").str.fullmatch(f"{LARGE}|{CATASTROPHE}( .+)?", na=False)


def attritional_segments(segments: pd.DataFrame) -> dict[str, str]:
    """For each segment of large losses or catastrophes, the segment that it was split from."""
    if "component" not in segments or not (parts := is_split_off(segments["component"])).any():
        return {}
    named = segments if "segment" in segments else segments.rename_axis("segment").reset_index()
    named = named[["segment", "component", *_IDENTITY]].astype("str").fillna("")
    losses = named[named["component"] == "loss"]
    pairs = named[parts.to_numpy()].merge(losses, on=_IDENTITY, suffixes=("", "_whole"))
    return dict(zip(pairs["segment"], pairs["segment_whole"], strict=True))
