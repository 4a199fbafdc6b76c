"""The attributes: what the data can say about a segment. A new one is one entry here.

The readers, `[data.columns]` and the `segments` view all follow from this table. A version
published before an attribute existed has it as missing.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Attribute:
    """A label that all of a segment's cells share. A column headed with its name is read as it."""

    name: str
    description: str


SEGMENT_ATTRIBUTES = (
    Attribute("company", "The company, where the data names one."),
    Attribute("line", "The line of business, where the data names one."),
)
ATTRIBUTES = tuple(attribute.name for attribute in SEGMENT_ATTRIBUTES)
