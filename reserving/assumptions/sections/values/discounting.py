"""The keys that state a rate of discount, which several sections have."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from reserving.assumptions.section import Age, Number, Section
from reserving.assumptions.sections.values.valuation_dates import ValuationDate, month_end_of

Rate = Annotated[Number, Field(gt=-0.5, lt=1)]
DISCOUNT_KEYS = ("rate", "curve", "curves")
ANY_CURRENCY = "*"

_TERM = re.compile(r"(\d+(?:\.\d+)?) ?(y|years?|m|months?)?", re.IGNORECASE)
_LONGEST_TERM = 1800
"""In months. A larger number is a year, and so a valuation date."""
_MOST_YEARS = 150
_VALUE_HEADING = re.compile(r".*(rate|spot|yield|value).*", re.IGNORECASE)


class Discounting(Section):
    rate: Rate | None = None
    """The annual effective rate at which payments are discounted."""
    curve: dict[Age, Rate] = Field(default_factory=dict)
    """Annual spot rates by months from the valuation date, in place of `rate`."""
    curves: dict[ValuationDate, dict[str, dict[Age, Rate]]] = Field(default_factory=dict)
    """Annual spot rates by valuation date, currency and term, in place of `rate`, as in
    `curves.2024-12-31.EUR = { 1y = 0.022, 10y = 0.025 }`. A term without "y" is in months. It may
    instead name a CSV file."""

    @property
    def is_stated(self) -> bool:
        """Whether any rate or curve is given."""
        return self.rate is not None or bool(self.curve or self.curves)

    @field_validator("curves", mode="before")
    @classmethod
    def _by_date_currency_and_term(cls, curves: Any) -> Any:
        """The keys may come in any order. No currency means every one, and no term a flat rate."""
        if not isinstance(curves, dict):
            return curves
        table: dict[date, dict[str, dict[int, Any]]] = {}
        leaves = list(_leaves(curves))
        _refuse_years({key for keys, _ in leaves for key in keys})
        for keys, rate in leaves:
            day, currency, term = _place(keys)
            if table.setdefault(day, {}).setdefault(currency, {}).setdefault(term, rate) != rate:
                raise ValueError(f"{'.'.join(keys)} is given twice. Keep one rate")
        return table

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if self.rate is not None and self.curve:
            raise ValueError("give a rate or a curve, not both")
        if self.curves and (self.rate is not None or self.curve):
            raise ValueError("give curves by date in place of a rate or a curve, not beside one")
        return self


def _leaves(table: Mapping[Any, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[Any, Any]]:
    for key, value in table.items():
        keys = (*path, str(key).strip())
        yield from _leaves(value, keys) if isinstance(value, Mapping) else [(keys, value)]


def _refuse_years(keys: set[str]) -> None:
    """Refuse plain terms that look like years, which as months would give the wrong rates.

    Terms in months are whole quarters after the first few, unless they run far past 150.
    """
    terms = {int(key) for key in keys if key.isdigit() and int(key) <= _LONGEST_TERM}
    longer = {term for term in terms if term > 3}
    if min(terms, default=12) <= 2 and max(terms) <= _MOST_YEARS and any(t % 3 for t in longer):
        raise ValueError(
            f"terms from {min(terms)} to {max(terms)} may be years or months. Say which, like "
            f"{max(terms)}y or {max(terms)}m"
        )


def _place(keys: tuple[str, ...]) -> tuple[date, str, int]:
    """The valuation date, currency and term in months that some keys name between them."""
    days, currencies, terms = [], [], []
    # A CSV file's last heading, such as "rate", arrives as a key.
    for key in keys[:-1] if _VALUE_HEADING.fullmatch(keys[-1]) else keys:
        term = _TERM.fullmatch(key)
        if term and (term[2] or float(term[1]) <= _LONGEST_TERM):
            terms.append(float(term[1]) * (12 if (term[2] or "m")[0] in "yY" else 1))
        elif key[:1].isdigit():
            days.append(month_end_of(key))
        else:
            currencies.append(key.upper())
    if len(days) != 1 or len(currencies) > 1 or len(terms) > 1 or any(t % 1 for t in terms):
        raise ValueError(
            f"{'.'.join(keys)} is not a valuation date, a currency and a term in whole months. "
            "Write it like curves.2024-12-31.EUR = { 6m = 0.021, 1y = 0.022 }"
        )
    return days[0], next(iter(currencies), ANY_CURRENCY), int(next(iter(terms), 12))
