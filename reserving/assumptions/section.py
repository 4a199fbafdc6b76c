"""What every section of the assumptions has in common."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from reserving.assumptions.dates import DATE_KEYS, parse_span
from reserving.core.periods import parse_period

Measure = Literal["paid", "reported"]
MEASURES: tuple[Measure, ...] = ("paid", "reported")


def _period(text: str) -> str:
    parse_period(text)
    return text


def _day(text: str) -> str:
    parse_span(text)
    return text


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=1)]
Age = Annotated[Count, Field(le=1800)]
Period = Annotated[str, BeforeValidator(str), AfterValidator(_period)]
"""An origin or a diagonal: `2012`, `2012H1`, `2012Q3` or `2012-07`."""
Day = Annotated[str, BeforeValidator(str), AfterValidator(_day)]
"""A day such as `2012-07-15`, or a period. As the time of a change, a period means its start."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or else all of them, as the end of an error message."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from {', '.join(choices)}."


class Section(BaseModel):
    """A table of reserveflow.toml. Unknown keys are refused, and any table may give a reason."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    reason: str | None = None
    """Why these values were chosen. It is kept beside them in the `assumptions` view."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            fields = cls.model_fields
            field = fields.get("origins")
            by_origin = field is not None and get_origin(field.annotation) is dict
            if isinstance(table.get("origins"), dict) and not by_origin:
                raise ValueError("for one origin, put the origin first, as in [origins.2007.tail]")
            for key in table:
                if key not in fields:
                    dates = DATE_KEYS if key.startswith("valid") else ()
                    hint = suggestion(key, [*fields, *dates])
                    raise ValueError(f"unknown key {key!r}. {hint}")
        return table
