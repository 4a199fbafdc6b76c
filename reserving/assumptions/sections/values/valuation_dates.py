"""A valuation date as a key or a value of the assumptions."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator

from reserving.core.errors import UsageError
from reserving.core.periods import parse_valuation_date


def month_end_of(value: Any) -> date:
    """The month-end that `2024-12-31` or `2024Q4` names."""
    try:
        return parse_valuation_date(value if isinstance(value, date) else str(value))
    except UsageError as error:
        raise ValueError(str(error)) from None


ValuationDate = Annotated[date, BeforeValidator(month_end_of)]
