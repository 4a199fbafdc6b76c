"""What is wrong with a stated value, in words, with what was probably meant."""

from __future__ import annotations

import re
from typing import Any

_WRITTEN = re.compile(r"\s*([+-]?\d+(?:[.,]\d+)?)\s*(%?)\s*")
_THOUSANDS = re.compile(r"\s*[+-]?\d{1,3}(?:[, ]\d{3})+(?:\.\d+)?\s*")
_CHANGES = {"trend", "trends", "premium_trend", "rate_changes", "future_rate"}
_LARGEST_FRACTION = 3
"""A key that may not exceed this is a fraction, so a larger value is probably a percentage."""


def explain(problem: Any) -> str:
    """One of pydantic's errors as a line that starts with the key."""
    place = ".".join(
        str(part) for part in problem["loc"] if part not in ("[key]", "[number]", "[table]")
    )
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] in ("model_type", "dict_type"):
        message = "expected a table of keys"
    if problem["type"] not in ("value_error", "missing"):
        message = f"{message[0].lower()}{message[1:]}, not {problem['input']!r}"
    if (meant := _probably_meant(problem)) is not None:
        message = f"{message}. Did you mean {meant:.12g}?"
    return f"{place}: {message}" if place else message


def _probably_meant(problem: Any) -> float | None:
    value, limits, keys = problem["input"], problem.get("ctx", {}), set(problem["loc"])
    if problem["type"] == "float_parsing" and isinstance(value, str):
        if _THOUSANDS.fullmatch(value) and not _is_factor(keys):
            return float(re.sub(r"[, ]", "", value))
        if not (written := _WRITTEN.fullmatch(value)):
            return None
        number = float(written[1].replace(",", ".")) / (100 if written[2] else 1)
        # A tail of "5%" is a factor of 1.05, and one of "105%" is too.
        return 1 + number if written[2] and _is_factor(keys) and number < 0.5 else number
    if not isinstance(value, int | float):
        return None
    highest, lowest = limits.get("le", limits.get("lt")), limits.get("ge", limits.get("gt"))
    if highest is not None and highest <= _LARGEST_FRACTION and value / 100 <= highest:
        if keys & _CHANGES and 1 < value < 1.3:
            return value - 1  # A trend of 1.05 is a factor, and not 1.05%.
        return value / 100 if value >= 1 else None
    if lowest is not None and -1 <= lowest < 0 and value / 100 > lowest:
        return value / 100 if value <= -1 else None
    return None


def _is_factor(keys: set[Any]) -> bool:
    is_tail = "tail" in keys and bool(keys & {"paid", "reported"})
    return is_tail or bool(keys & {"factors", "floor", "reforms"})
