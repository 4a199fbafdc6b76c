"""McClenahan's payment model.

McClenahan (1975), "A Mathematical Model for Loss Reserve Analysis", formula (2): after a delay of
d months, an accident month's payments shrink by the ratio r each month, and each accident month
is 1 + z times the one before. A triangle shows d, r and z. It cannot split r into a payment rate
and a severity trend, so that trend is an assumption, and moves no fitted reserve.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.sections.methods.mcclenahan import McClenahanSettings
from reserving.core.arrays import Floats, Ints, divide, finite, sum_onward, sum_where
from reserving.data.triangles import Grid, Triangles
from reserving.development.likelihood import Emergence, curve_ages, emergence, maximise
from reserving.development.payment_calibration import calibrated_decay, premium_growth
from reserving.valuation.pattern import Pattern

_LONGEST_DELAY = 12
_LOW, _HIGH = np.log([0.002]), np.log([3.0])
"""Limits on -ln r: from a half-life of 29 years to 95% paid in a month."""
_STRAY = 1e-4
"""The share allowed to payments inside the delay, so that one early cheque cannot rule it out."""


@dataclass(frozen=True)
class PaymentModel:
    """McClenahan's fitted model of monthly payments.

    `decay` is r, `growth` is 1 + z and `delay` is d, each shaped (segment, 1).
    """

    decay: Floats
    growth: Floats
    delay: Floats
    origin_months: int

    def unpaid(self, ages: Ints) -> Floats:
        """The share of an origin's ultimate that is unpaid: (11) and (12) over (7)."""
        paying = np.maximum(ages - self.delay, 0)
        started = np.minimum(paying, self.origin_months)
        whole = geometric_sum(self.growth, self.origin_months)
        left = self.decay**paying * geometric_sum(self.growth / self.decay, started)
        return (whole - geometric_sum(self.growth, started) + left) / whole

    def pattern(self, like: Pattern, grid: Grid) -> Pattern:
        geometric_from = self.origin_months + int(np.nanmax(self.delay, initial=_LONGEST_DELAY))
        ages = curve_ages(grid, max(grid.last_age, geometric_from))
        return replace(
            like,
            ages=tuple(ages.tolist()),
            developed=1 - self.unpaid(ages),
            tail_decay=self.decay[:, 0] ** 12,
            tail_stated=False,
        )

    def reserve_to_monthly_payments(self) -> Floats:
        """The reserve as a multiple of monthly payments: the paper's (5) over (6), shaped
        (segment,). It is for a line that has always grown at this rate."""
        waiting = geometric_sum(self.growth, self.delay) - 1
        ratio = waiting + self.growth**self.delay / (1 - self.decay)
        return np.where(self.growth > self.decay, ratio, np.nan)[:, 0]

    def worth(self, reserves: Floats, ages: Ints, earned: Floats, factors: Floats) -> Floats:
        """The total of reserves (segment, origin), each payment times its month's factor.

        `factors`, (segment or 1, month), starts with the month after the valuation and goes on
        at its last ratio. With powers of v this is the paper's DR,
        and with powers of (1 + x') / (1 + x) its R'.
        """
        decay, ratio = self.decay[:, 0], factors[:, -1] / factors[:, -2]
        # Each month's payment, and then all that follow it, shaped (month, segment).
        annuities = np.multiply(factors.T, 1 - decay, order="C")
        annuities[-1] = np.where(decay * ratio < 1, annuities[-1] / (1 - decay * ratio), np.nan)
        for month in range(len(annuities) - 2, -1, -1):
            annuities[month] += decay * annuities[month + 1]
        months = np.arange(self.origin_months)
        wait = self.delay[..., None] + months - ages[..., None]
        left = self.growth[..., None] ** months * self.decay[..., None] ** np.maximum(-wait, 0)
        left = left * (months < np.round(earned * self.origin_months)[..., None])
        first = np.clip(finite(wait, 0), 0, len(annuities) - 1).astype(int)
        values = np.take_along_axis(annuities.T[:, None], first, axis=2)
        each = divide((left * values).sum(axis=2), left.sum(axis=2))
        return sum_where(reserves * each, reserves != 0)


def geometric_sum(ratio: Floats, terms: Floats | Ints | int) -> Floats:
    """1 + ratio + ratio**2 and so on, to so many terms."""
    log = np.log(ratio)
    return np.where(log == 0, terms, np.expm1(terms * log) / np.expm1(log))


def fit_payments(
    triangles: Triangles,
    settings: McClenahanSettings,
    from_age: Ints | int = 0,
    to_age: Floats | float = np.inf,
) -> PaymentModel:
    """The tail, the method and the adequacy test share one fit where their ages are the same.

    The ages are for all segments, or shaped (segment, 1).
    """
    key = ("mcclenahan", settings.model_dump_json(), *np.ravel(from_age), *np.ravel(to_age))
    if key not in triangles.fits:
        data = emergence(triangles, "paid", from_age, to_age)
        triangles.fits[key] = _likeliest(triangles, settings, data)
    return triangles.fits[key]


def _likeliest(triangles: Triangles, settings: McClenahanSettings, data: Emergence) -> PaymentModel:
    """The likeliest decay for each whole month of delay, and the likeliest of those.

    A calibration then replaces the decay, and keeps the delay.
    """
    data, width = data.of(data.totals > 0), triangles.grid.origin_months
    spans, growth = data.spans(own_levels=True), _growth(triangles, settings)
    delays = np.arange(_LONGEST_DELAY + 1.0)
    if settings.delay_months is not None:
        delays = np.array([float(settings.delay_months)])
    segment = np.repeat(np.arange(len(growth)), len(delays))
    delay = np.tile(delays, len(growth))[:, None]

    def log_likelihood(parameters: Floats, rows: Ints) -> Floats:
        trial = PaymentModel(np.exp(-np.exp(parameters)), growth[segment[rows]], delay[rows], width)
        shares = spans.shares(trial.unpaid(data.ages))
        inside = data.ages[spans.end] <= delay[rows]
        return spans.log_likelihood(np.where(inside, _STRAY, shares), segment[rows])

    if settings.monthly_payment_rate is None:
        lag = np.maximum(data.mean_age(width)[segment, None] - delay, 2.0)
        best = maximise(log_likelihood, -np.log(lag), _LOW, _HIGH)
        decay, value = (
            np.where(best.found, np.exp(-np.exp(best.parameters[:, 0])), np.nan),
            best.value,
        )
    else:
        decay = np.full(
            len(segment), (1 - settings.monthly_payment_rate) * settings.monthly_severity
        )
        value = log_likelihood(np.log(-np.log(decay))[:, None], np.arange(len(segment)))
    # Rounded, so that delays which the data cannot tell apart give the shortest every time.
    chosen = finite(value, -np.inf).round(9).reshape(-1, len(delays)).argmax(axis=1)
    decay = decay.reshape(-1, len(delays))[np.arange(len(growth)), chosen][:, None]
    model = PaymentModel(decay, growth, delays[chosen][:, None], width)
    if calibration := settings.calibration:
        age = np.array([calibration.age_months])
        decay = calibrated_decay(
            triangles, calibration, lambda r: replace(model, decay=r).unpaid(age)
        )
    return replace(model, decay=decay, delay=model.delay + 0 * decay)


def _growth(triangles: Triangles, settings: McClenahanSettings) -> Floats:
    """Each accident month's losses over the one before's: as stated, or by the premium of a
    calibration's origin, or else by origins' latest payments over earlier ones' at the same age."""
    if settings.premium_growth is not None:
        return np.full((len(triangles.segments), 1), (1 + settings.premium_growth) ** (1 / 12))
    if settings.volume_trend is not None:
        monthly = settings.monthly_severity * (1 + settings.volume_trend) ** (1 / 12)
        return np.full((len(triangles.segments), 1), monthly)
    paid = triangles.amounts["paid"]
    both = np.isfinite(paid[:, 1:] + paid[:, :-1])
    newest = both & (sum_onward(both.astype(float)) == 1)
    later, earlier = (sum_where(side, newest, (1, 2)) for side in (paid[:, 1:], paid[:, :-1]))
    monthly = divide(later, earlier) ** (1 / triangles.grid.origin_months)
    monthly = np.where((later > 0) & (earlier > 0), monthly, settings.monthly_severity)
    if settings.calibration:
        monthly = finite(premium_growth(triangles, settings.calibration) ** (1 / 12), monthly)
    return monthly[:, None]
