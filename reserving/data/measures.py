"""The measures: every kind of amount that the data can hold. A new one is one entry here.

The readers, `[data.columns]`, the cells, the triangles and the `triangles` view all follow from
this table. A version published before a measure existed has it as missing.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Kind = Literal["loss", "count", "volume"]


@dataclass(frozen=True)
class Measure:
    """One kind of amount. A column headed with its name is read as it.

    Losses and counts develop with age. A volume, such as premium, belongs to the whole origin.
    """

    name: str
    kind: Kind
    description: str
    is_money: bool = True
    is_stored: bool = True
    """False for an amount that files may give, but that is only used to work out the others."""


ALL_MEASURES = (
    Measure("paid", "loss", "Paid losses."),
    Measure("reported", "loss", "Paid losses plus case reserves."),
    Measure("incurred", "loss", "Reported or carried, as the rest shows.", is_stored=False),
    Measure("carried", "loss", "The booked ultimate, with bulk and IBNR."),
    Measure("case", "loss", "Case reserves.", is_stored=False),
    Measure("bulk", "loss", "Bulk and IBNR reserves.", is_stored=False),
    Measure("premium", "volume", "Premium, as given."),
    Measure("premium_direct", "volume", "Direct and assumed premium.", is_stored=False),
    Measure("premium_ceded", "volume", "Ceded premium.", is_stored=False),
    Measure(
        "exposure",
        "volume",
        "Exposure, as given. Methods use premium where there is none.",
        is_money=False,
    ),
    Measure("reported_count", "count", "Claims reported.", is_money=False),
    Measure("closed_count", "count", "Claims closed.", is_money=False),
    Measure("open_count", "count", "Claims open, where the data gives them.", is_money=False),
    # New measures go last: the triangles view has its columns in this order.
)
STORED_MEASURES = tuple(measure for measure in ALL_MEASURES if measure.is_stored)


def names_of(kind: Kind, among: tuple[Measure, ...] = STORED_MEASURES) -> tuple[str, ...]:
    """The names of the measures of one kind."""
    return tuple(measure.name for measure in among if measure.kind == kind)


LOSSES = names_of("loss")
COUNTS = names_of("count")
VOLUMES = names_of("volume")
AMOUNTS = (*LOSSES, *COUNTS, *VOLUMES)
