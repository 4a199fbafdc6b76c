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

from reserving.arrays import Bools, Floats, divide, finite, sum_onward, sum_where
from reserving.assumptions.section import MEASURES
from reserving.methods.additive import Additive, additive_term, fit_additive
from reserving.methods.method import Errors, Inputs, Projection
from reserving.terms import Term

_FLOOR = 1e-8
"""A variance of zero is raised to this share of the segment's largest, to keep weights finite."""


@dataclass(frozen=True)
class _Solution:
    beta: Floats
    covariance: Floats
    squares: Floats
    freedom: Floats
    solved: Bools


def joint(inputs: Inputs) -> Projection:
    triangles, settings = inputs.triangles, inputs.settings.joint
    position = triangles.position
    exposure = on_level_exposure(inputs) if settings.exposure == "on_level" else position.exposure
    paid, reported = (fit_additive(measure, inputs, exposure) for measure in MEASURES)
    case = position.loss["reported"] - position.loss["paid"]
    linked = (exposure > 0) & np.isfinite(case)
    if settings.paid_variances is None:
        paid = _allow_for_gap(paid, reported, case, linked)
    paid, reported = _floored(paid, reported)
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
    terms = []
    for measure, model, beta, share in zip(
        MEASURES, (paid, reported), betas, (1 - on_reported, on_reported), strict=True
    ):
        term = replace(additive_term(measure, inputs, beta, model.tail), share=share)
        if settings.exposure == "on_level":
            term = replace(term, loss_ratio=term.loss_ratio * exposure, base="unit")
        terms.append(term)
    tables = {
        "joint_fits": _fits(inputs, paid, reported, solution, scale),
        "joint_residuals": _residuals(inputs, (paid, reported), solution, scale),
    }
    errors = _errors(inputs, paid, reported, solution.covariance, scale)
    needs = "paid and reported losses, and premium or exposure above zero"
    return Projection(tuple(terms), needs, errors, tables)


def on_level_exposure(inputs: Inputs) -> Floats:
    """Section 5: premium restated to one loss ratio, keeping its total.

    Each origin's share is that of its ultimate, taken as the mean of the carried figure and the
    paid and reported chain ladders, as far as they exist.
    """
    position = inputs.triangles.position
    whole = replace(position, earned=np.ones_like(position.earned))
    views = np.stack(
        [
            position.loss["carried"] / position.earned,
            *(
                Term(m, "chain_ladder", inputs.development[m].pattern).ultimate(whole)
                for m in MEASURES
            ),
        ]
    )
    known = np.isfinite(views)
    ultimate = divide(sum_where(views, known, axis=0), known.sum(axis=0))
    both = (ultimate > 0) & (position.premium > 0)
    loss_ratio = divide(sum_where(ultimate, both), sum_where(position.premium, both))
    return np.where(ultimate >= 0, ultimate / finite(loss_ratio, 1.0)[:, None], np.nan)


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
    return _Solution(beta, covariance, squares, freedom, solved)


def _freedom(model: Additive) -> Floats:
    return model.observed.sum(axis=(1, 2)) - (model.volume > 0).sum(axis=1).astype(float)


def _errors(
    inputs: Inputs, paid: Additive, reported: Additive, covariance: Floats, scale: Floats
) -> Errors:
    triangles = inputs.triangles
    volume = np.where(triangles.present, triangles.position.earned * finite(paid.exposure, 0), 0)
    both = paid.future_variance + reported.future_variance
    on_reported = divide(paid.future_variance, both, 1.0)
    process = scale[:, None] * volume * on_reported * reported.future_variance
    share = on_reported[..., None]
    loads = np.concatenate([(1 - share) * paid.future, share * reported.future], axis=2)
    loads = volume[..., None] * loads
    parameter = ((loads @ covariance) * loads).sum(axis=2)
    total = loads.sum(axis=1)
    total_parameter = np.einsum("sk,skl,sl->s", total, covariance, total)
    return Errors(
        process=process,
        parameter=scale[:, None] * np.maximum(parameter, 0),
        total_process=triangles.total(process),
        total_parameter=scale * np.maximum(total_parameter, 0),
    )


def _fits(
    inputs: Inputs, paid: Additive, reported: Additive, solution: _Solution, scale: Floats
) -> pd.DataFrame:
    """The joint model beside the two stand-alone ones, on the same exposure and variances."""
    rows = {"joint": (solution.squares, solution.freedom, solution.beta[:, : paid.beta.shape[1]])}
    tails = {"joint": paid.tail, "paid": paid.tail, "reported": reported.tail}
    for measure, model in zip(MEASURES, (paid, reported), strict=True):
        rows[measure] = (model.squares(model.beta), _freedom(model), model.beta)
    return pd.concat(
        inputs.triangles.rows(
            solution.solved,
            model=name,
            loss_ratio=beta.sum(axis=1) * tails[name],
            residual_sum_of_squares=squares,
            degrees_of_freedom=freedom,
            variance_scale=scale,
        )
        for name, (squares, freedom, beta) in rows.items()
    )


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
