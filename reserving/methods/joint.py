"""Paid and reported losses modelled together, so that they reach one ultimate.

Halliwell (2009), "Modeling Paid and Incurred Losses Together", Sections 4 and 5. Two additive
models are joined by observing, for each origin, that paid less reported is zero at ultimate.

Given the cells already seen, that observation says only that today's case reserve equals future
paid less future reported. Its error involves future cells alone, so it is independent of every
other observation, and generalised least squares needs just a parameters-by-parameters matrix.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, divide, finite, sum_onward, sum_where
from reserving.methods.additive import Additive, additive_errors, additive_term, fit_additive
from reserving.methods.joint_parameters import parameter_views
from reserving.methods.method import Inputs, PredictionVariances, Projection
from reserving.methods.on_level import on_level_exposure
from reserving.valuation.formulas import Formula, ultimate

_FLOOR = 1e-8
"""A variance of zero is raised to this share of the segment's largest, to keep weights finite."""


@dataclass(frozen=True)
class _Solution:
    """The joint model's fitted parameters.

    `gain` is how far each origin's case reserve, per unit of exposure, moves each beta.
    """

    beta: Floats
    gain: Floats
    covariance: Floats
    squares: Floats
    freedom: Floats
    solved: Bools


@dataclass(frozen=True)
class _Fit:
    formulas: tuple[Formula, ...]
    errors: PredictionVariances
    loss_ratio: Floats
    squares: Floats
    freedom: Floats
    scale: Floats

    def rows(self, inputs: Inputs, name: str, solved: Bools) -> pd.DataFrame:
        triangles = inputs.triangles
        total = triangles.total(ultimate(self.formulas, triangles.latest))
        return triangles.rows(
            solved,
            model=name,
            ultimate=total,
            std_error=np.sqrt(self.errors.total_process + self.errors.total_parameter) + 0 * total,
            loss_ratio=self.loss_ratio,
            residual_sum_of_squares=self.squares,
            degrees_of_freedom=self.freedom,
            variance_scale=self.scale,
        )


def joint(inputs: Inputs) -> Projection:
    triangles, settings = inputs.triangles, inputs.settings.joint
    latest = triangles.latest
    exposure = on_level_exposure(inputs) if settings.exposure == "on_level" else latest.exposure
    paid, reported = alone = _floored(*(fit_additive(m, inputs, exposure) for m in MEASURES))
    case = latest.loss["reported"] - latest.loss["paid"]
    linked = (exposure > 0) & np.isfinite(case)
    if settings.paid_variances is None:
        paid = _allow_for_gap(paid, reported, case, linked)
    solution = _solve(paid, reported, case, linked)
    scale = np.ones(len(case))
    if settings.relative_variances:
        scale = divide(solution.squares, solution.freedom)

    betas = np.split(solution.beta, 2, axis=1)
    to_come = [
        np.pad(sum_onward(m.variance[:, 1:]), ((0, 0), (0, 1))) + m.tail_variance[:, None]
        for m in (paid, reported)
    ]
    on_reported = divide(to_come[0], to_come[0] + to_come[1], 1.0)
    formulas = []
    for measure, model, beta, share in zip(
        MEASURES, (paid, reported), betas, (1 - on_reported, on_reported), strict=True
    ):
        formulas.append(replace(_term(measure, inputs, model, beta), share=share))
    errors = _errors(inputs, paid, reported, solution, scale)
    together = _Fit(
        tuple(formulas),
        errors,
        betas[0].sum(axis=1) * paid.tail,
        solution.squares,
        solution.freedom,
        scale,
    )
    fits = {"joint": together}
    for measure, model in zip(MEASURES, alone, strict=True):
        fits[measure] = _alone(measure, inputs, model)
    tables = {
        "joint_fits": pd.concat(
            fit.rows(inputs, name, solution.solved) for name, fit in fits.items()
        ),
        "joint_residuals": _residuals(inputs, (paid, reported), solution, scale),
    }
    covariance = scale[:, None, None] * solution.covariance
    tables |= parameter_views(inputs, (paid, reported), solution.beta, covariance, solution.gain)
    needs = "paid and reported losses, and premium or exposure above zero, for two origins or more"
    return Projection(tuple(formulas), needs, errors, tables)


def _term(measure: str, inputs: Inputs, model: Additive, beta: Floats) -> Formula:
    formula = additive_term(measure, inputs, beta, model.tail)
    if inputs.settings.joint.exposure == "given":
        return formula
    # Derived exposure is an estimate, so it is stored with the loss ratio and not as data.
    assert formula.loss_ratio is not None
    return replace(formula, loss_ratio=formula.loss_ratio * model.exposure, base="unit")


def _allow_for_gap(paid: Additive, reported: Additive, case: Floats, linked: Bools) -> Additive:
    """Where the tails leave the oldest origin's case reserve unexplained, the paid tail is at
    least that uncertain. Otherwise a tail that is too short would distort every other age.
    """
    oldest = linked & (np.cumsum(linked, axis=1) == 1)
    expected = sum(
        sign * np.einsum("soa,sa->so", m.future, m.beta) for sign, m in ((1, paid), (-1, reported))
    )
    gap = sum_where(divide((case - paid.exposure * expected) ** 2, paid.exposure), oldest)
    extra = np.maximum(finite(gap, 0.0) - paid.tail_variance - reported.tail_variance, 0.0)
    return replace(
        paid,
        tail_variance=paid.tail_variance + extra,
        future_variance=paid.future_variance + extra[:, None],
    )


def _floored(paid: Additive, reported: Additive) -> tuple[Additive, Additive]:
    largest = np.maximum(paid.variance.max(axis=1), reported.variance.max(axis=1))
    floor = np.where(largest > 0, _FLOOR * largest, np.finfo(float).eps ** 4)[:, None]
    return (
        replace(paid, variance=np.maximum(paid.variance, floor)),
        replace(reported, variance=np.maximum(reported.variance, floor)),
    )


def _solve(paid: Additive, reported: Additive, case: Floats, linked: Bools) -> _Solution:
    """Update the stand-alone betas with the case reserves, by the Woodbury identity."""
    alone = np.concatenate([paid.beta, reported.beta], axis=1)
    spread = np.concatenate([divide(m.variance, m.volume, 0.0) for m in (paid, reported)], axis=1)
    noise = divide(paid.future_variance + reported.future_variance, paid.exposure)
    design = np.concatenate([paid.future, -reported.future], axis=2)
    solved = np.isfinite(alone + spread).all(axis=1) & np.isfinite(design).all(axis=(1, 2))
    linked = linked & (noise > 0) & solved[:, None]

    start, spread = (np.where(solved[:, None], v, 0.0) for v in (alone, spread))
    design = np.where(linked[..., None], design, 0.0)
    noise = np.where(linked, noise, 1.0)
    target = np.where(linked, divide(case, paid.exposure), 0.0)
    crossed = design * spread[:, None]
    system = crossed @ design.transpose(0, 2, 1)
    diagonal = np.arange(system.shape[1])
    system[:, diagonal, diagonal] += np.maximum(noise, 1e-12 * system[:, diagonal, diagonal])
    gain = np.linalg.solve(system, crossed)
    beta = start + np.einsum("sok,so->sk", gain, target - np.einsum("sok,sk->so", design, start))
    covariance = spread[:, None] * np.eye(spread.shape[1]) - crossed.transpose(0, 2, 1) @ gain

    misfit = target - np.einsum("sok,sk->so", design, beta)
    beta = np.where(solved[:, None], beta, np.nan)
    squares = (misfit**2 / noise).sum(axis=1)
    freedom = linked.sum(axis=1).astype(float)
    for model, part in zip((paid, reported), np.split(beta, 2, axis=1), strict=True):
        squares = squares + model.squares(part)
        freedom = freedom + _freedom(model)
    return _Solution(beta, gain, covariance, squares, freedom, solved)


def _freedom(model: Additive) -> Floats:
    return model.observed.sum(axis=(1, 2)) - (model.volume > 0).sum(axis=1).astype(float)


def _errors(
    inputs: Inputs, paid: Additive, reported: Additive, solution: _Solution, scale: Floats
) -> PredictionVariances:
    triangles, earned = inputs.triangles, inputs.triangles.latest.earned
    exposure = np.where(triangles.present, finite(paid.exposure, 0), 0)
    both = paid.future_variance + reported.future_variance
    on_reported = divide(paid.future_variance, both, 1.0)
    process = scale[:, None] * earned * exposure * on_reported * reported.future_variance
    sides = ((paid, exposure * (1 - on_reported), 1), (reported, exposure * on_reported, -1))
    loads = np.dstack([weight[..., None] * m.earned_future(earned) for m, weight, _ in sides])
    total = loads.sum(axis=1)
    parameter = scale[:, None] * np.maximum(((loads @ solution.covariance) * loads).sum(axis=2), 0)
    total_parameter = scale * np.maximum(
        np.einsum("sk,skl,sl->s", total, solution.covariance, total), 0
    )
    for model, weight, sign in sides:
        # An error in a tail shows in the case reserves too, so the betas take up part of it.
        shift = sign * np.einsum("sok,so->sk", solution.gain, model.tail_ahead)
        exposed = earned * weight * model.tail_ahead - np.einsum("sok,sk->so", loads, shift)
        parameter = parameter + exposed**2 * model.tail_error[:, None]
        total_parameter = total_parameter + exposed.sum(axis=1) ** 2 * model.tail_error
    return PredictionVariances(process, parameter, triangles.total(process), total_parameter)


def _alone(measure: str, inputs: Inputs, model: Additive) -> _Fit:
    """The stand-alone model, on the joint one's exposure and variances."""
    squares, freedom = model.squares(model.beta), _freedom(model)
    scale = (
        divide(squares, freedom) if inputs.settings.joint.relative_variances else 1 + 0 * freedom
    )
    scaled = replace(
        model,
        variance=scale[:, None] * model.variance,
        future_variance=scale[:, None] * model.future_variance,
    )
    formulas = (_term(measure, inputs, model, model.beta),)
    errors = additive_errors(inputs.triangles, scaled)
    return _Fit(formulas, errors, model.beta.sum(axis=1) * model.tail, squares, freedom, scale)


def _residuals(
    inputs: Inputs, models: tuple[Additive, Additive], solution: _Solution, scale: Floats
) -> pd.DataFrame:
    triangles = inputs.triangles
    betas = np.split(solution.beta, 2, axis=1)
    spreads = np.split(np.diagonal(solution.covariance, axis1=1, axis2=2), 2, axis=1)
    frames = []
    for measure, model, beta, spread in zip(MEASURES, models, betas, spreads, strict=True):
        exposure = model.exposure[..., None]
        fitted = exposure * beta[:, None]
        own = exposure * model.variance[:, None]
        variance = own - exposure**2 * spread[:, None]
        variance = np.where(variance > 1e-9 * own, variance, np.nan) * scale[:, None, None]
        frames.append(
            triangles.rows(
                model.observed & solution.solved[:, None, None],
                measure=measure,
                origin=triangles.grid.origin_dates[:, None],
                age_months=triangles.grid.ages,
                exposure=exposure,
                fitted=fitted,
                studentised=(model.amounts - fitted) / np.sqrt(variance),
            )
        )
    return pd.concat(frames)
