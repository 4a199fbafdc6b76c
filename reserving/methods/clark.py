"""Clark's growth curves, in their LDF and Cape Cod forms.

Clark (2003), "LDF Curve-Fitting and Stochastic Reserving", Sections 2 and 3, with Appendix B for
an origin that is still earning. With x the claims' average age in months:

    loglogistic   G(x) = x**omega / (x**omega + theta**omega)
    weibull       G(x) = 1 - exp(-(x / theta)**omega)
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.core.arrays import Floats, Ints, divide, finite, sum_where
from reserving.data.triangles import Triangles, earned_share
from reserving.development.likelihood import (
    NUDGE,
    Emergence,
    curve_ages,
    emergence,
    information,
    maximise,
    sum_in_order,
)
from reserving.methods.method import Inputs, PredictionVariances, Projection
from reserving.valuation.formulas import Formula

_LOW, _HIGH = np.log([0.1, 0.01]), np.log([10.0, 2400.0])
"""Limits on omega and theta. A likelihood still rising at one has no curve to offer."""


@dataclass(frozen=True)
class _Model:
    """A growth curve and the increments that it is fitted to.

    Parameters are the logarithms of omega and theta. `exposure` is None in the LDF form.
    """

    curve: str
    origin_months: int
    truncation_age: int
    data: Emergence
    exposure: Floats | None

    def undeveloped(self, parameters: Floats, ages: Ints) -> Floats:
        average_age = np.maximum(ages - self.origin_months / 2, ages / 2)
        power = np.exp(np.exp(parameters[..., :1]) * (np.log(average_age) - parameters[..., 1:]))
        left = np.exp(-power) if self.curve == "weibull" else 1 / (1 + power)
        earned = earned_share(ages, self.origin_months)
        return 1 - earned + earned * left

    def developed(self, parameters: Floats, ages: Ints) -> Floats:
        """The share developed at these ages, of the losses at the truncation age."""
        whole = 1 - self.undeveloped(parameters, np.array([self.truncation_age]))
        return (1 - self.undeveloped(parameters, np.minimum(ages, self.truncation_age))) / whole

    def loss_ratio(self, parameters: Floats) -> Floats:
        """The Cape Cod loss ratio to the truncation age, shaped (segment, 1)."""
        assert self.exposure is not None
        used_up = self.exposure * self.developed(parameters, self.data.ages[self.data.last])
        return divide(self.data.totals.sum(axis=1), used_up.sum(axis=1))[:, None]

    def fit(self) -> tuple[Floats, Floats]:
        """The parameters, NaN where there is no fit, and their covariance over the dispersion."""
        data, spans = self.data, self.data.spans(own_levels=self.exposure is None)
        exposed = np.zeros((len(data.amounts), len(data.ages)))
        if self.exposure is not None:
            np.add.at(exposed, (np.arange(len(exposed))[:, None], data.last), self.exposure)

        def log_likelihood(parameters: Floats, rows: Ints) -> Floats:
            left = self.undeveloped(parameters, data.ages)
            value = spans.log_likelihood(spans.shares(left), rows)
            if self.exposure is None:
                return value
            weights = exposed[rows] / exposed[rows].sum(axis=1, keepdims=True)
            return value - np.log(sum_in_order(weights * (1 - left)))

        theta = np.log(data.mean_age(self.origin_months))
        best = maximise(log_likelihood, np.column_stack([0 * theta, theta]), _LOW, _HIGH)
        parameters = np.where(best.found[:, None], best.parameters, np.nan)
        (a, b), (_, d) = information(log_likelihood, parameters).transpose(1, 2, 0)
        inverse = np.array([[d, -b], [-b, a]]) / ((a * d - b**2) * data.totals.sum(axis=1))
        return parameters, inverse.transpose(2, 0, 1)

    def dispersion(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The ratio of variance to mean, and its degrees of freedom."""
        data = self.data
        left = self.undeveloped(parameters, data.ages)[:, None]
        shares = np.take_along_axis(left, data.previous, axis=2) - left
        used_up = sum_where(shares, data.observed, axis=2)
        if self.exposure is None:
            level, levels = divide(data.totals, used_up), data.observed.any(axis=2).sum(axis=1)
        else:
            ratio = divide(data.totals.sum(axis=1), (self.exposure * used_up).sum(axis=1))
            level, levels = self.exposure * ratio[:, None], np.ones(len(ratio), dtype=int)
        fitted = level[..., None] * shares
        differs = data.observed & (data.amounts != fitted)
        squares = sum_where((data.amounts - fitted) ** 2 / fitted, differs, axis=(1, 2))
        freedom = np.maximum(data.observed.sum(axis=(1, 2)) - levels - 2, 0).astype(float)
        return finite(divide(squares, freedom)), freedom


def clark(form: str, measure: str, inputs: Inputs) -> Projection:
    """Project with Clark's fitted growth curve.

    `form` is "ldf" or "cape_cod".
    """
    triangles, settings, grid = inputs.triangles, inputs.settings.clark, inputs.triangles.grid
    data, exposure = emergence(triangles, measure), None
    if form == "ldf":
        data = data.of(data.totals > 0)
    else:
        data = data.of(triangles.latest.exposure > 0)
        exposure = np.where(data.observed.any(axis=2), triangles.latest.exposure, 0.0)
    truncation_age = max(settings.truncation_age, grid.last_age, grid.origin_months)
    model = _Model(settings.curve, grid.origin_months, truncation_age, data, exposure)
    parameters, covariance = model.fit()
    ages = curve_ages(grid, truncation_age)
    pattern = replace(
        inputs.development[measure].pattern,
        ages=tuple(ages.tolist()),
        developed=model.developed(parameters, ages),
        tail_stated=False,
    )
    formula = Formula(measure, "chain_ladder", pattern)
    needs = "losses that grow along Clark's curve"
    ratio = np.full((len(parameters), 1), np.nan)
    if exposure is not None:
        ratio = model.loss_ratio(parameters)
        formula = Formula(measure, "bf", pattern, ratio + 0 * exposure, "exposure", fitted=True)
        needs += " and premium or exposure above zero"
    dispersion, freedom = model.dispersion(parameters)
    fits = triangles.rows(
        np.isfinite(parameters[:, 0]),
        method=f"{measure}_clark_{form}",
        curve=settings.curve,
        omega=np.exp(parameters[:, 0]),
        theta_months=np.exp(parameters[:, 1]),
        loss_ratio=ratio[:, 0],
        truncation_age=truncation_age,
        tail=pattern.tail,
        dispersion=dispersion,
        degrees_of_freedom=freedom,
    )
    errors = _errors(triangles, measure, model, parameters, covariance, dispersion)
    return Projection((formula,), needs, errors, {"clark_fits": fits})


def _errors(
    triangles: Triangles,
    measure: str,
    model: _Model,
    fitted: Floats,
    covariance: Floats,
    dispersion: Floats,
) -> PredictionVariances:
    """The delta method on the inverse of the information matrix, taken in two independent
    parts: the curve, with the levels following it, and the levels for a given curve.
    """
    latest, totals = triangles.latest, model.data.totals

    def reserves(parameters: Floats) -> Floats:
        developed = model.developed(parameters, latest.age[measure])
        if model.exposure is None:
            level = latest.loss[measure] / developed
        else:
            level = latest.exposure * model.loss_ratio(parameters)
        return np.where(triangles.present, (latest.earned - developed) * level, 0.0)

    reserve, losses = reserves(fitted), totals.sum(axis=1)
    steps = NUDGE * np.eye(2)
    slopes = [reserves(fitted + h) - reserves(fitted - h) for h in steps]
    by_origin = np.stack(slopes, axis=-1) / (2 * NUDGE)
    in_total = by_origin.sum(axis=1)
    curve = np.einsum("soi,sij,soj->so", by_origin, covariance, by_origin)
    total_curve = np.einsum("si,sij,sj->s", in_total, covariance, in_total)
    if model.exposure is None:
        level = divide(reserve**2, np.abs(latest.loss[measure]), 0.0)
        total_level = triangles.total(level)
    else:
        level, total_level = reserve**2 / losses[:, None], reserve.sum(axis=1) ** 2 / losses
    process = dispersion[:, None] * np.abs(reserve)
    return PredictionVariances(
        process=process,
        parameter=dispersion[:, None] * (curve + level),
        total_process=triangles.total(process),
        total_parameter=dispersion * (total_curve + total_level),
    )
