"""`[allocation]`: sharing IBNR among units that are finer than a reserving class."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from reserving.assumptions.section import Section
from reserving.assumptions.sections.close.treaties import listed

Key = Literal["premium", "case", "paid", "reported", "exposure"]


class AllocationSettings(Section):
    by: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)]
    """The columns of the data whose values are the units, such as ["state"]. The class is still
    projected as a whole."""
    key: Key = "premium"
    """What each origin's IBNR is shared in proportion to."""
    fallback: Annotated[tuple[Key, ...], BeforeValidator(listed)] = ("premium", "case", "paid")
    """The keys to try in turn for an origin whose `key` is zero in every unit. After those come
    the same keys over all the class's origins, and then equal shares."""
