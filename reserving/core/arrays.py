"""Array helpers. In a batch every array's first axis is the segment, and NaN is "not observed"."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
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
        return np.where(np.equal(denominator, 0), default, np.divide(numerator, denominator))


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
    return values[:1] if (values == values[:1]).all() else values


def sum_onward(values: Floats) -> Floats:
    """For each position on the last axis, the sum from there to the end."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def product_onward(values: Floats) -> Floats:
    """For each position on the last axis, the product from there to the end."""
    return np.cumprod(values[..., ::-1], axis=-1, dtype=np.float64)[..., ::-1]


def increments(cumulative: Floats) -> Floats:
    return np.diff(cumulative, axis=-1, prepend=0.0)


def take(value: T, rows: ArrayLike) -> T:
    """The chosen segments of any array, or of any dataclass, mapping or tuple of arrays."""
    found: Any = value
    if isinstance(found, np.ndarray):
        found = found[np.asarray(rows)]
    elif dataclasses.is_dataclass(found) and not isinstance(found, type):
        parts = {f.name: take(getattr(found, f.name), rows) for f in dataclasses.fields(found)}
        found = dataclasses.replace(found, **parts)
    elif isinstance(found, Mapping):
        found = {key: take(item, rows) for key, item in found.items()}
    elif isinstance(found, tuple) and found and not isinstance(found[0], int):
        found = tuple(take(item, rows) for item in found)
    return found
