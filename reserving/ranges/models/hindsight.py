"""The distribution implied by past revisions of the ultimates. Rehman and Klugman (2009).

A revision, as a logarithm, is normal with a mean and variance for each development period,
correlated within an origin (Sections 3 to 5). The total of the open origins is taken to be
lognormal (Section 6).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, divide, finite, sum_onward, sum_where
from reserving.core.results import Tables
from reserving.development.link_ratios import extend_variances
from reserving.ranges.distributions import Distribution, LogT
from reserving.ranges.history import History, cohort, read_history
from reserving.ranges.model import Forecast, Horizon, RangeInputs, Ranges

NEEDS = (
    "ultimates above zero at three or more dates a year apart (or at every ranges.hindsight_months "
    "for two years), from stored valuations or the carried column, and revisions small enough for "
    "their total to be lognormal"
)
_LARGEST_VARIANCE = 1.0
"""Of the total's logarithm. Section 6 takes revisions to be near zero; beyond this they are not."""


@dataclass(frozen=True)
class Revisions:
    """By development period: `count` and `mean` are (segment, period), `covariance` has it twice.

    Periods after the last one seen are not `open`: ultimates are taken to be final by then.
    """

    count: Floats
    open: Bools
    mean: Floats
    covariance: Floats
    biased: bool

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    def selecting(self, means: Mapping[int, float]) -> Revisions:
        """With the actuary's own means for some periods, counted from 1 (Sections 4 and 9)."""
        stated = [means.get(period + 1, np.nan) for period in range(self.mean.shape[1])]
        return replace(self, mean=finite(stated, self.mean))

    def to_come(self, exposed: Floats, current: Floats) -> tuple[Floats, Floats, Floats, Bools]:
        """For each origin: the ultimate that is open, the mean and variance of its log revision,
        and whether the covariances, being pairwise, gave a negative variance and were left out.
        """
        parts = np.where((current > 0) & self.open[:, None], divide(exposed, current), 0.0)
        live = parts != 0
        apart = sum_where(parts**2 * self.variance[:, None], live, axis=2)
        together = ((parts @ finite(self.covariance, 0.0)) * parts).sum(axis=2) + 0 * apart
        variance = np.where(together < 0, apart, together)
        mean = sum_where(parts * self.mean[:, None], live, axis=2)
        return current[..., 0] * live.any(axis=2), mean, variance, together < 0

    def ultimate(self, amount: Floats, mean: Floats, variance: Floats) -> LogT:
        mean = mean if self.biased else -variance / 2
        return LogT(amount * np.exp(mean), np.sqrt(variance), np.full(amount.shape, np.inf))


def fit_revisions(history: History, biased: bool) -> Revisions:
    """Section 4. Each covariance is over the origins that have both periods, about their means."""
    known = (history.before > 0) & (history.after > 0)
    logs = np.log(np.where(known, divide(history.after, history.before), 1.0))
    count = known.sum(axis=1).astype(float)
    mean = divide(logs.sum(axis=1), count)
    centred, seen = np.where(known, logs - mean[:, None], 0.0), known.astype(float)
    pairs, sums = seen.mT @ seen, centred.mT @ seen
    products = centred.mT @ centred - divide(sums * sums.mT, pairs)
    covariance = np.where(pairs > 1, divide(products, pairs - 1), np.nan)
    own = np.arange(count.shape[1])
    covariance[:, own, own] = extend_variances(np.maximum(covariance[:, own, own], 0))
    is_open = (sum_onward(count) > 0) | (count.sum(axis=1, keepdims=True) == 0)
    return Revisions(count, is_open, mean, covariance, biased)


def total_ultimates(history: History, revisions: Revisions) -> dict[Horizon, Distribution]:
    """Section 6, from a history by cohort."""
    found: dict[Horizon, Distribution] = {}
    whole = history.current.sum(axis=(1, 2)) + divide(0.0, revisions.count.sum(axis=1))
    for horizon, exposed in _exposures(history).items():
        amounts, means, variances, _ = revisions.to_come(exposed, history.current)
        amount = amounts.sum(axis=1)
        weights = divide(amounts, amount[:, None], 0.0)
        mean, variance = (weights * means).sum(axis=1), (weights**2 * variances).sum(axis=1)
        whole = np.where(variance > _LARGEST_VARIANCE, np.nan, whole)
        found[horizon] = revisions.ultimate(amount, mean, variance).moved(whole - amount)
    return found


def _exposures(history: History) -> dict[Horizon, Floats]:
    return {"ultimate": history.ahead, "one_year": history.soon}


def hindsight(inputs: RangeInputs) -> Ranges:
    triangles, settings = inputs.triangles, inputs.settings.ranges
    months, paid_to_date = settings.hindsight_months, triangles.latest.paid_to_date
    history, own = read_history(
        triangles, inputs.selection, inputs.past_ultimates, settings.hindsight_source, months
    )
    cohorts = history.by_cohort(triangles.grid, months)
    seen = fit_revisions(cohorts, settings.hindsight_bias)
    revisions = seen.selecting(settings.hindsight_means)
    current, horizons = history.current[..., 0], {}
    share = inputs.share_in_scope(current - paid_to_date)
    for horizon, total in total_ultimates(cohorts, revisions).items():
        amount, mean, variance, _ = revisions.to_come(_exposures(history)[horizon], history.current)
        closed = current - amount + 0 * total.mean[:, None]
        by_origin = revisions.ultimate(amount, mean, variance).moved(closed - paid_to_date)
        horizons[horizon] = Forecast(
            total.moved(-share * triangles.total(paid_to_date), share), by_origin
        )

    tables, answered = Tables(), np.isfinite(horizons["ultimate"].total.mean)
    periods = np.arange(revisions.count.shape[1])
    tables.add(
        "ultimate_revisions",
        triangles.rows(
            (revisions.count > 0) & answered[:, None],
            source=np.where(own, "selected", "carried").astype(object)[:, None],
            development_year=1 + periods * months // 12,
            development_period=1 + periods,
            period_months=months,
            revisions=revisions.count,
            mean=seen.mean,
            selected_mean=revisions.mean,
            std_deviation=np.sqrt(revisions.variance),
        ),
    )
    tables.add("findings", *_findings(inputs, cohorts, revisions, answered))
    return Ranges(horizons, NEEDS, tables=tables.collect())


def _findings(
    inputs: RangeInputs, cohorts: History, revisions: Revisions, answered: Bools
) -> Iterator[pd.DataFrame]:
    triangles, settings = inputs.triangles, inputs.settings.ranges
    indefinite = revisions.to_come(cohorts.ahead, cohorts.current)[3]
    yield triangles.flag_origins(
        indefinite[:, cohort(triangles.grid, settings.hindsight_months)] & answered[:, None],
        "hindsight_covariance",
        "info",
        "The covariances of past revisions give {} a negative variance, so hindsight takes "
        "its years as independent.",
    )
    yield triangles.flag(
        ((cohorts.before > 0) != (cohorts.after > 0)).any(axis=(1, 2)) & answered,
        "hindsight_gaps",
        "info",
        "Revisions from or to an ultimate of zero or less have no logarithm, so hindsight "
        "leaves them out. Its range may be too narrow.",
    )
    for period in settings.hindsight_means:
        text = (
            f"ranges.hindsight_means.{period} has no effect: no revision was seen that late, so "
            "hindsight takes ultimates as final by then."
        )
        is_closed = revisions.open.sum(axis=1) < period
        yield triangles.flag(is_closed & answered, "assumption_unused", "warning", text)
