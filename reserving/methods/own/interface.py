"""What a user's own method is written against. Both names are exported by `reserveflow`."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from reserving.core.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

_NAME = re.compile(r"[a-z][a-z0-9_]*")
_MEASURES = ("paid", "reported")


@dataclass(frozen=True)
class Triangle:
    """One segment, as your own method is given it. Everything is indexed by origin.

    Origins are labelled as on reports, such as "2007" or "2007Q3", oldest first. Missing amounts
    are NaN. The tables are copies, so a method may change them.

    Attributes:
        segment: The segment's name.
        losses: Cumulative losses of the method's measure, with ages in months as columns.
        paid: The same for paid losses.
        reported: The same for reported losses.
        latest: Each origin's losses at the valuation date. Between year-ends, that is later than
            the last column of `losses` that has an amount.
        age_months: The age of those latest losses.
        developed: The share of the ultimate that the selected pattern has developed at that age,
            so that `latest / developed` is the chain ladder at any valuation date.
        premium: Premium for the part of each origin that its ultimate covers.
        exposure: Exposure for that part, or premium where the data has no exposure.
        earned: That part, as a share of the whole origin period. It is 1 at a year-end.

    Examples:
        >>> from reserveflow import estimate, method
        >>> @method
        ... def look(triangle):
        ...     print(triangle.latest.to_dict())
        ...     return triangle.latest
        >>> _ = estimate(paid_triangle, methods=[look]).estimates
        {'2021': 165.0, '2022': 180.0, '2023': 140.0}
    """

    segment: str
    losses: pd.DataFrame
    paid: pd.DataFrame
    reported: pd.DataFrame
    latest: pd.Series
    age_months: pd.Series
    developed: pd.Series
    premium: pd.Series
    exposure: pd.Series
    earned: pd.Series


Function = Callable[[Triangle], Any]


@dataclass(frozen=True)
class OwnMethod:
    """A user's function, with the name and the measure that the review knows it by."""

    function: Function
    name: str
    measure: str = "paid"

    def __post_init__(self) -> None:
        if not _NAME.fullmatch(self.name):
            raise UsageError(
                f"{self.name!r} cannot name a method. Use small letters, digits and _, as in "
                '@method(name="my_ladder").'
            )
        if self.measure not in _MEASURES:
            raise UsageError(
                f'The measure of {self.name} is {self.measure!r}. Use "paid" or "reported".'
            )

    def __call__(self, triangle: Triangle) -> Any:
        return self.function(triangle)


@overload
def method(function: Function, /) -> OwnMethod: ...
@overload
def method(
    *, name: str | None = None, measure: str = "paid"
) -> Callable[[Function], OwnMethod]: ...
def method(
    function: Function | None = None, /, *, name: str | None = None, measure: str = "paid"
) -> OwnMethod | Callable[[Function], OwnMethod]:
    """Make a function from one triangle to ultimates into a projection method.

    The function takes a `Triangle`, and returns one ultimate for each origin: a Series indexed as
    `triangle.latest` is, or a list or array in that order. NaN means no answer for that origin,
    and None no answer for any.

    Args:
        function: The function, when this is used as a bare decorator.
        name: What weights and the warehouse call the method. By default, the function's name.
        measure: The losses that it projects, "paid" or "reported".

    Examples:
        >>> from reserveflow import estimate, method
        >>> @method(measure="paid")
        ... def ten_percent_more(triangle):
        ...     return triangle.latest * 1.1
        >>> weights = {"selection": {"weights": {"ten_percent_more": 1}}}
        >>> review = estimate(paid_triangle, methods=[ten_percent_more], overrides=weights)
        >>> review.reserves["ultimate"].round(1).tolist()
        [181.5, 198.0, 154.0]
    """

    def declare(function: Function) -> OwnMethod:
        if not callable(function):
            raise UsageError(
                f"A method is a function, not {function!r}. To name one, write "
                '@method(name="my_ladder").'
            )
        return OwnMethod(function, name or getattr(function, "__name__", ""), measure)

    return declare(function) if function else declare
