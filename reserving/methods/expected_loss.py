"""Methods that start from an expected loss ratio.

Bornhuetter and Ferguson (1972); Benktander, as set out by Mack (2000); Stanard and Bühlmann's
Cape Cod, with the trend and decay of Gluck (1997).
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, alike, divide
from reserving.core.findings import combine
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Base, Form, Formula


def cape_cod_ratio(measure: str, inputs: Inputs, base: Base) -> Floats:
    """Losses over used-up premium or exposure, at each origin's own level of rates and costs."""
    return divide(*cape_cod_sums(measure, inputs, base, inputs.expected.decay))


def cape_cod_sums(
    measure: str, inputs: Inputs, base: Base, decay: Floats | float, counted: Bools | bool = True
) -> tuple[Floats, Floats]:
    """The losses and the used-up exposure behind each origin's ratio, from `counted` origins.

    Both are restated to the level of the origin whose ratio they give. `decay` is yearly, for all
    segments or for each.
    """
    triangles = inputs.triangles
    latest, origins = triangles.latest, triangles.grid.origins
    volume = latest.exposure if base == "exposure" else latest.premium
    used_up = volume * inputs.development[measure].pattern.at(latest.age[measure])
    loss = latest.loss[measure]
    known = counted & (volume > 0) & np.isfinite(used_up) & np.isfinite(loss)
    years_apart = np.abs(origins[:, None] - origins) / 12
    nearness = alike(np.atleast_1d(decay))[:, None, None] ** years_apart

    def weighed(amounts: Floats) -> Floats:
        amounts = np.where(known, amounts, 0.0)
        if (nearness == 1).all():
            return np.einsum("ij,sj->si", nearness[0, :1], amounts).repeat(len(origins), axis=1)
        if len(nearness) == 1:
            return np.einsum("ij,sj->si", nearness[0], amounts)
        return np.einsum("sij,sj->si", nearness, amounts)

    if not inputs.expected.restates:
        return weighed(loss), weighed(used_up)
    levels = inputs.expected.levels
    of_volume = levels.volume(triangles.exposure_is_premium | (base == "premium"))
    return levels.losses * weighed(loss / levels.losses), of_volume * weighed(used_up / of_volume)


def cape_cod(measure: str, inputs: Inputs) -> Projection:
    ratio = cape_cod_ratio(measure, inputs, "exposure")
    pattern = inputs.development[measure].pattern
    formula = Formula(measure, "bf", pattern, ratio, "exposure", fitted=True)
    tables = {}
    if inputs.expected.is_levelled.any():
        tables["expected_losses"] = _exhibit(measure, inputs, ratio)
    needs = "a development pattern and premium or exposure above zero"
    return Projection((formula,), needs, tables=tables)


def with_expected_ratio(form: Form, measure: str, inputs: Inputs) -> Projection:
    """A method on the expected losses in the assumptions or, where they give none, Cape Cod's."""
    triangles = inputs.triangles
    given, per_exposure = inputs.expected.stated
    missing = np.isnan(given)
    derived = cape_cod_ratio(measure, inputs, "premium")
    latest = triangles.latest
    has_premium = (latest.premium > 0).any(axis=1, keepdims=True)
    if (on_exposure := ~has_premium & (latest.exposure > 0).any(axis=1, keepdims=True)).any():
        derived = np.where(on_exposure, cape_cod_ratio(measure, inputs, "exposure"), derived)
        per_exposure = per_exposure | (missing & on_exposure)
    ratio = np.where(missing, derived, given)
    formula = Formula(
        measure,
        form,
        inputs.development[measure].pattern,
        ratio,
        fitted=missing,
        per_exposure=per_exposure if per_exposure.any() else None,
    )
    tables = {}
    if form == "bf":
        tables["findings"] = triangles.flag_origins(
            missing & np.isfinite(ratio),
            "loss_ratio_derived",
            "info",
            f"No expected loss ratio is given for {{}}: {measure} methods use the Cape Cod one. "
            "Set expected.loss_ratio to use your own.",
        )
    if (form, measure) == ("bf", "paid"):
        periods = ((rows, own.origins) for rows, own in inputs.expected.settings.groups())
        unmatched = triangles.flag_unmatched("expected.origins", periods)
        tables["findings"] = combine([tables["findings"], unmatched])
    return Projection((formula,), "a development pattern and premium above zero", tables=tables)


def _exhibit(measure: str, inputs: Inputs, cape_cod_ratios: Floats) -> pd.DataFrame:
    """The factors that take each origin to the level of `level_of`, or else of the newest."""
    triangles, expected = inputs.triangles, inputs.expected
    own, base = expected.levels, expected.stated_at
    return triangles.by_origin(
        (triangles.has(measure) & expected.is_levelled)[:, None],
        measure=measure,
        rate_level=own.rate,
        on_level_factor=base.rate / own.rate,
        premium_trend_factor=base.premium_trend / own.premium_trend,
        trend_factor=base.trend / own.trend,
        reform_factor=base.reform / own.reform,
        stated=expected.stated[0],
        cape_cod=cape_cod_ratios,
    )


def to_date(measure: str, inputs: Inputs) -> Projection:
    """Take the losses as they stand: the last resort, and right for a closed origin."""
    return Projection((Formula(measure, "to_date", inputs.development[measure].pattern),), "losses")
