"""`[currency]`: the currency of the ledger, and the rates that convert to it."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from reserving.assumptions.section import Positive, Section
from reserving.assumptions.sections.values.valuation_dates import ValuationDate, month_end_of

Code = Annotated[str, AfterValidator(lambda text: text.strip().upper()), Field(min_length=1)]


class CurrencySettings(Section):
    reporting: Code
    """The currency of the ledger, such as "USD". Data that names no currency is taken to be in
    it."""
    rates: dict[ValuationDate, dict[Code, Positive]] = Field(default_factory=dict)
    """By valuation date, what one unit of each other currency is worth in the reporting currency,
    as in `rates.2024-12-31 = { EUR = 1.04 }`. It may instead name a CSV file."""

    def rate(self, currency: str, day: date) -> float | None:
        """The rate on that very day, or None if there is none."""
        code = currency.strip().upper()
        return 1.0 if code == self.reporting else self.rates.get(day, {}).get(code)

    @field_validator("rates", mode="before")
    @classmethod
    def _by_date_then_currency(cls, rates: Any) -> Any:
        """Rates may be given by currency and then by date, and a date may be spelt two ways."""
        if not isinstance(rates, dict) or not all(isinstance(r, dict) for r in rates.values()):
            return rates
        table: dict[date, dict[str, Any]] = {}
        for outer, row in rates.items():
            for inner, rate in row.items():
                when, code = (inner, outer) if str(outer).isalpha() else (outer, inner)
                day, code = month_end_of(when), str(code).strip().upper()
                if table.setdefault(day, {}).setdefault(code, rate) != rate:
                    raise ValueError(f"{code} has two rates at {day}. Keep one")
        return table

    @model_validator(mode="after")
    def _reporting_currency_is_one(self) -> Self:
        for day, rates in self.rates.items():
            if rates.get(self.reporting, 1.0) != 1.0:
                raise ValueError(
                    f"the rate of {self.reporting}, the reporting currency, is "
                    f"{rates[self.reporting]} at {day}, and must be 1. Give what one unit of each "
                    f"other currency is worth in {self.reporting}"
                )
        return self
