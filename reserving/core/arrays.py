"""Array helpers. In a batch every array's first axis is the segment, and NaN is "not observed"."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Names = NDArray[np.object_]
T = TypeVar("T")


def ignore_float_warnings() -> np.errstate:
    """NaN and infinity are how methods say "does not apply", so numpy need not warn of them."""
    return np.errstate(divide="ignore", invalid="ignore", over="ignore")


def divide(numerator: ArrayLike, denominator: ArrayLike, default: float = np.nan) -> Floats:
    """The quotient, or `default` where the denominator is zero."""
    with ignore_float_warnings():
        quotient = np.divide(numerator, denominator)
    found: Floats = quotient if type(quotient) is np.ndarray else np.array(quotient)
    if (by_zero := np.asarray(np.equal(denominator, 0))).any():
        np.copyto(found, default, where=by_zero)
    return found


def finite(values: ArrayLike, default: ArrayLike = np.nan) -> Floats:
    """The values, with `default` in place of NaN and infinity."""
    return np.where(np.isfinite(values), values, default)


def sum_where(values: ArrayLike, mask: ArrayLike, axis: Any = 1) -> Floats:
    """The sum of the chosen values. A NaN among them makes it NaN; one outside them does not."""
    chosen = np.where(mask, values, 0.0)
    return sum_origins(chosen) if axis == 1 and chosen.ndim == 3 else chosen.sum(axis=axis)


def sum_origins(values: Floats) -> Floats:
    """The sum over the middle of three axes, several times quicker than `sum` on short ones."""
    return np.einsum("soa->sa", values)


def alike(values: Any) -> Any:
    """The first segment's row alone if all are the same, as their ages usually are."""
    is_one_row = len(values) < 2 or values.strides[0] == 0
    return values[:1] if is_one_row or (values[1:] == values[:-1]).all() else values


def to_power(values: Floats, powers: Floats) -> Floats:
    """`values ** powers`, which is many times quicker where the powers are all the same."""
    is_one_power = powers.size > 0 and (powers == powers.flat[0]).all()
    if not is_one_power:
        return values**powers
    return values if powers.flat[0] == 1 else values ** float(powers.flat[0])


def with_last(values: Floats, last: Floats | float) -> Floats:
    """Values shaped (segment, n), with one more column: a number, or one for each segment."""
    found = np.empty((len(values), values.shape[1] + 1))
    found[:, :-1], found[:, -1] = values, last
    return found


def for_each_row(marks: Bools, describe: Callable[[Bools], str | None]) -> Names:
    """A text for each row of a mask. Few rows differ, so each kind is described once."""
    texts: dict[bytes, str | None] = {}
    found = np.empty(len(marks), dtype=object)
    for row, own in enumerate(marks):
        if (key := own.tobytes()) not in texts:
            texts[key] = describe(own)
        found[row] = texts[key]
    return found


def sum_onward(values: Floats | Bools) -> Floats:
    """For each position on the last axis, the sum from there to the end."""
    if values.dtype == bool:
        return values.astype(np.float64) @ _from_each_on(values.shape[-1])
    return np.cumsum(values[..., ::-1], axis=-1, dtype=np.float64)[..., ::-1]


@functools.lru_cache(maxsize=64)
def _from_each_on(count: int) -> Floats:
    return np.tri(count)


def product_onward(values: Floats) -> Floats:
    """For each position on the last axis, the product from there to the end."""
    return np.cumprod(values[..., ::-1], axis=-1, dtype=np.float64)[..., ::-1]


def increments(cumulative: Floats) -> Floats:
    return np.diff(cumulative, axis=-1, prepend=0.0)


@dataclasses.dataclass(frozen=True)
class Copies:
    """Values for copies of some of a batch's segments, where a segment may have several.

    Arrays have a row for each copy, and `rows` has the position of its segment in the batch.
    """

    rows: Ints


def take(value: T, rows: ArrayLike) -> T:
    """The chosen segments of any array, or of any dataclass, mapping or tuple of arrays.

    Parts that were one object, as a pattern is in several formulas, are still one.
    """
    chosen, taken = np.asarray(rows), dict[int, Any]()

    def of(part: Any) -> Any:
        if part is None or isinstance(part, str | int | float):
            return part
        if id(part) not in taken:
            taken[id(part)] = cut(part)
        return taken[id(part)]

    def cut(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            return part[chosen]
        if isinstance(part, tuple):
            return tuple(map(of, part)) if part and not isinstance(part[0], int) else part
        if isinstance(part, Copies):
            return _copies_of(part, np.flatnonzero(chosen) if chosen.dtype == bool else chosen)
        if dataclasses.is_dataclass(part) and not isinstance(part, type):
            return dataclasses.replace(part, **{n: of(v) for n, v in _fields(part).items()})
        return {key: of(item) for key, item in part.items()} if isinstance(part, Mapping) else part

    found: T = of(value)
    return found


def _copies_of(copies: Copies, segments: Ints) -> Copies:
    rows, kept = np.nonzero(segments[:, None] == copies.rows)
    return dataclasses.replace(copies, **take(_fields(copies), kept) | {"rows": rows})


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
