"""Reserve risk by Solvency II's standard formula, and the undertaking's own deviation beside it.

The references are to Commission Delegated Regulation (EU) 2015/35.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.returns import SOLVENCY_SEGMENTS, SolvencySettings
from reserving.close.booking.rows import group_numbers
from reserving.close.risk.reserve_risk import GroupRunOff
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.returns.booked import Booked
from reserving.returns.capital.cost import share_out
from reserving.returns.reasons import NO_DEVIATION, NO_PAID, reasons

DEVIATIONS = np.array([9, 8, 11, 10, 11, 17.2, 5.5, 22, 20, 20, 20, 20]) / 100
"""Annex II: the standard deviation for reserve risk of segments 1 to 12."""
_HALF_CORRELATED = {
    1: (2, 3, 5, 7, 9),
    2: (7, 8, 9),
    3: (8, 9, 11),
    4: (8, 9, 11, 12),
    5: (6, 7, 9, 10),
    6: (7, 9, 10),
    7: (9, 10),
    8: (9, 12),
    9: (11,),
}
"""Annex IV: the pairs of segments whose correlation is 0.5. That of all others is 0.25."""
_MULTIPLE = 3
_LEAST_YEARS = 5
_LONG_TAILED = (1, 5, 6)
_SLOW_CREDIBILITY = (0.34, 0.43, 0.51, 0.59, 0.67, 0.74, 0.81, 0.87, 0.92, 0.96, 1.0)
_CREDIBILITY = (0.34, 0.51, 0.67, 0.81, 0.92, 1.0)
"""The credibility of 5, 6, 7 and more years of data: the slow one for the long-tailed segments."""


def correlations() -> Floats:
    matrix = np.full((len(DEVIATIONS),) * 2, 0.25)
    for one, others in _HALF_CORRELATED.items():
        for other in others:
            matrix[one - 1, other - 1] = matrix[other - 1, one - 1] = 0.5
    np.fill_diagonal(matrix, 1.0)
    return matrix


def own_deviation(run_off: GroupRunOff) -> Floats:
    """Method 2: the error of next year's development result over the chain ladder's reserve."""
    return np.where(run_off.unpaid > 0, divide(run_off.std_errors[:, 0], run_off.unpaid), np.nan)


class Segments:
    """The classes by company and by the standard formula's segment. Each company stands alone.

    `number` is each class's segment, from 1, or 0 if it has none. `of_class` is its row of
    `table`, or -1.
    """

    def __init__(self, booked: Booked, settings: SolvencySettings) -> None:
        self._booked, self._settings = booked, settings
        entry = booked.entries(settings.segments, "solvency_ii.segments")
        self.number = np.array([*settings.segments.values(), 0])[entry]
        labels = booked.classes[["company"]].assign(segment_number=self.number)
        labels = labels[self.number > 0].sort_values(["company", "segment_number"])
        place = group_numbers(labels, ["company", "segment_number"])
        self.of_class = np.full(len(entry), -1)
        self.of_class[labels.index] = place
        self._first = labels.index[np.unique(place, return_index=True)[1]].to_numpy()
        self.table = labels.loc[self._first].reset_index(drop=True)

    @property
    def names(self) -> pd.Series:
        """The name of each class's segment, if it has one."""
        return pd.Series(
            np.array([None, *SOLVENCY_SEGMENTS], dtype=object)[self.number], dtype="str"
        )

    def capital(self, best_estimates: Floats, deviations: Floats, years: Ints) -> Floats:
        """Each class's share of its company's capital, and the rows of `solvency_ii_segments`.

        `best_estimates` and `years` of data are by class, and own `deviations` by row of `table`.
        """
        mapped, number = self.of_class >= 0, self.table["segment_number"].to_numpy()
        volume = np.maximum(sum_by(self.of_class[mapped], best_estimates[mapped], len(number)), 0)
        longest = np.zeros(len(number), dtype=np.int64)
        np.maximum.at(longest, self.of_class[mapped], years[mapped])
        standard, weight = DEVIATIONS[number - 1], self._credibility(number, longest)
        specific = weight * deviations + (1 - weight) * standard
        by_standard, by_specific = (
            self._diversified(_MULTIPLE * deviation * volume)
            for deviation in (standard, finite(specific, standard))
        )
        self._booked.tables.add(
            "solvency_ii_segments",
            self.table.assign(
                segment_name=self.names.array[self._first],
                volume=volume,
                standard_deviation=standard,
                standalone_capital=_MULTIPLE * standard * volume,
                capital=by_standard,
                own_deviation=deviations,
                years=longest,
                credibility=weight,
                specific_deviation=specific,
                specific_capital=by_specific,
                reason=reasons(
                    (np.isnan(volume), f"{NO_PAID} Other segments' capital leaves this one out."),
                    (np.isnan(deviations), NO_DEVIATION),
                    (np.isnan(weight), f"No credibility: that needs {_LEAST_YEARS} years of data."),
                    (np.isnan(specific), "So specific_capital uses the standard deviation."),
                ),
            ),
        )
        chosen = by_specific if self._settings.deviation == "specific" else by_standard
        return share_out(chosen, self.of_class, best_estimates)

    def _credibility(self, number: Ints, years: Ints) -> Floats:
        if self._settings.credibility is not None:
            return np.full(len(number), self._settings.credibility)
        slow, usual = (
            np.take(table, years - _LEAST_YEARS, mode="clip")
            for table in (_SLOW_CREDIBILITY, _CREDIBILITY)
        )
        by_years = np.where(np.isin(number, _LONG_TAILED), slow, usual)
        return np.where(years < _LEAST_YEARS, np.nan, by_years)

    def _diversified(self, standalone: Floats) -> Floats:
        """Articles 115 and 117: each segment's contribution to its company's capital.

        It is the segment's capital times its correlation with the total, so that they add up.
        """
        company = self._booked.company_of
        at = company[self._first], self.table["segment_number"].to_numpy() - 1
        alone = np.zeros((company.max() + 1, len(DEVIATIONS)))
        alone[at] = finite(standalone, 0.0)
        covariances = alone * (alone @ correlations())
        total = np.sqrt(covariances.sum(axis=1, keepdims=True))
        return divide(covariances, total, 0.0)[at] + 0 * standalone
