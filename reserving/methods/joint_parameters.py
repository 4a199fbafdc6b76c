"""The joint model's fitted parameters and their covariance: Halliwell (2009), Exhibit 9.2.

Each measure has a beta for every age, and one for its tail that is a multiple of their sum.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats
from reserving.methods.additive import Additive
from reserving.methods.method import Inputs


def parameter_views(
    inputs: Inputs,
    models: tuple[Additive, Additive],
    beta: Floats,
    covariance: Floats,
    gain: Floats,
) -> dict[str, pd.DataFrame]:
    """The rows of `joint_parameters` and, if they are wanted, of `joint_covariances`.

    `beta` has the paid ages and then the reported ones. `gain` is how far each origin's case
    reserve moves each of them.
    """
    triangles, ages = inputs.triangles, inputs.triangles.grid.ages
    estimates = _with_tails(beta, models)
    covariance = _with_tails(_with_tails(covariance, models).swapaxes(1, 2), models)
    for side, (model, sign) in enumerate(zip(models, (1, -1), strict=True)):
        # An error in a tail factor shows in the case reserves too, so the betas take up part of it.
        error = -_with_tails(sign * np.einsum("sok,so->sk", gain, model.tail_ahead), models)
        error[:, side * (len(ages) + 1) + len(ages)] += 1
        covariance += model.tail_error[:, None, None] * error[:, None] * error[..., None]

    measure = np.repeat(np.array(MEASURES, dtype=object), len(ages) + 1)
    age = np.tile(np.append(ages, np.nan), len(MEASURES))
    std_error = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0))
    solved = np.isfinite(estimates)
    views = {
        "joint_parameters": triangles.rows(
            solved, measure=measure, age_months=age, estimate=estimates, std_error=std_error
        )
    }
    if inputs.settings.joint.shows_covariance:
        views["joint_covariances"] = triangles.rows(
            solved[..., None],
            measure=measure[:, None],
            age_months=age[:, None],
            other_measure=measure,
            other_age_months=age,
            covariance=covariance,
        )
    return views


def _with_tails(values: Floats, models: tuple[Additive, Additive]) -> Floats:
    """Values by measure and age along the last axis, with each measure's tail after its ages."""
    parts = []
    for model, own in zip(models, np.split(values, 2, axis=-1), strict=True):
        beyond = (model.tail - 1).reshape(-1, *[1] * (values.ndim - 1))
        parts += [own, beyond * own.sum(axis=-1, keepdims=True)]
    return np.concatenate(parts, axis=-1)
