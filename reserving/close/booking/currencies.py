"""The rates that bring each class to the reporting currency."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.currency import CurrencySettings
from reserving.core.arrays import Floats
from reserving.core.errors import UsageError


@dataclass(frozen=True)
class Exchange:
    """Conversion at one valuation date.

    `reporting` is the stated reporting currency, or else the data's only one. A book of several
    currencies that states none `is_mixed`: its rates are NaN, so that no total can be formed.
    """

    day: date
    reporting: str | None
    is_mixed: bool
    settings: CurrencySettings | None
    source: str

    @classmethod
    def of(cls, segments: pd.DataFrame, day: date, assumptions: Assumptions) -> Exchange:
        settings, named = assumptions.shared.currency, segments["currency"].dropna().unique()
        only = named[0] if len(named) == 1 else None
        is_mixed = settings is None and len(named) > 1
        return cls(
            day, settings.reporting if settings else only, is_mixed, settings, assumptions.name
        )

    def rate(self, currency: str | None) -> float:
        """What one unit is worth in the reporting currency. None stands for that currency."""
        return float(self.rates(pd.Series([currency], dtype="str"))[0])

    def rates(self, currencies: pd.Series) -> Floats:
        """The rate of each of these. If any is missing, the run stops."""
        if self.is_mixed:
            return np.full(len(currencies), np.nan)
        codes, named = pd.factorize(currencies)
        settings = self.settings or CurrencySettings(reporting=self.reporting or "none")
        rates = [settings.rate(name, self.day) for name in named]
        if missing := sorted(name for name, rate in zip(named, rates, strict=True) if rate is None):
            example = ", ".join(f"{name} = ..." for name in missing)
            raise UsageError(
                f"{self.source}: there is no exchange rate for {', '.join(missing)} at {self.day}. "
                f"Under [currency], add rates.{self.day} = {{ {example} }}: what one unit is worth "
                f"in {self.reporting or 'the reporting currency'}."
            )
        return np.array([*rates, 1.0], dtype=float)[codes]
