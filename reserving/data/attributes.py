"""The attributes: what the data can say about a segment. A new one is one entry here.

The readers, `[data.columns]` and the `segments` view all follow from this table. A version
published before an attribute existed has it as missing.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from reserving.core.frames import frame, texts

LOSS = "loss"
"""The component of data that names none."""
SALVAGE = "salvage"


@dataclass(frozen=True)
class Attribute:
    """A label that all of a segment's cells share. A column headed with its name is read as it."""

    name: str
    description: str
    needs_components: bool = False
    """True for one that is read from the data only with `data.components`."""


SEGMENT_ATTRIBUTES = (
    Attribute("company", "The company, where the data names one."),
    Attribute("line", "The line of business, where the data names one."),
    Attribute("reserving_class", "The reserving class. Without data.components, the segment."),
    Attribute("component", "loss, alae, salvage or a name of your own.", needs_components=True),
    Attribute(
        "reinsurance",
        "gross, ceded or net. NULL where the data does not say, which counts as net.",
        needs_components=True,
    ),
    Attribute("currency", "The currency of the amounts, where the data names one."),
    # New attributes go last: the segments view has its columns in this order.
)
ATTRIBUTES = tuple(attribute.name for attribute in SEGMENT_ATTRIBUTES)


def segment_name(
    reserving_class: str,
    component: str = LOSS,
    reinsurance: str | None = None,
    currency: str | None = None,
) -> str:
    """The name of one triangle of a class, such as `Motor (gross alae)`.

    Losses of which nothing more is said keep the name of the class. Give the currency only for
    a class that has several.
    """
    if component == LOSS and not (reinsurance or currency or reserving_class.endswith(")")):
        return reserving_class
    triangle = f"{reinsurance} {component}" if reinsurance else component
    return f"{reserving_class} ({triangle}{f', {currency}' if currency else ''})"


def class_of(segment: str) -> str:
    """The reserving class in a name that `segment_name` made."""
    return re.sub(r" \([^()]*\)$", "", segment)


def completed(segments: pd.DataFrame) -> pd.DataFrame:
    """A table of segments with every attribute, even if it was stored before some existed.

    The names may be its index or its `segment` column.
    """
    names = segments["segment"] if "segment" in segments else segments.index.to_series()
    columns = {str(name): column.array for name, column in segments.items()}
    for name in ATTRIBUTES:
        if name not in columns:
            columns[name] = texts([None] * len(segments))
        elif columns[name].dtype != "str":
            columns[name] = segments[name].astype("str").array
    for name, default in (("reserving_class", names.astype("str").array), ("component", LOSS)):
        if columns[name].isna().any():
            columns[name] = columns[name].fillna(default)
    return frame(columns).set_axis(segments.index)
