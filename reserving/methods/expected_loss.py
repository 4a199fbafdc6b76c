"""Methods that start from an expected loss ratio.

Bornhuetter and Ferguson (1972); Benktander, as set out by Mack (2000); Stanard and Bühlmann's
Cape Cod, with the trend and decay of Gluck (1997).
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, divide
from reserving.core.errors import UsageError
from reserving.core.findings import combine
from reserving.core.periods import parse_period
from reserving.methods.levels import origin_levels
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Base, Form, Formula


def cape_cod_ratio(measure: str, inputs: Inputs, base: Base) -> Floats:
    """Losses over used-up premium or exposure, at each origin's own level of rates and costs."""
    return divide(*cape_cod_sums(measure, inputs, base, inputs.settings.expected.decay))


def cape_cod_sums(
    measure: str, inputs: Inputs, base: Base, decay: float, counted: Bools | bool = True
) -> tuple[Floats, Floats]:
    """The losses and the used-up exposure behind each origin's ratio, from `counted` origins.

    Both are restated to the level of the origin whose ratio they give. `decay` is yearly.
    """
    triangles, expected = inputs.triangles, inputs.settings.expected
    latest, origins = triangles.latest, triangles.grid.origins
    volume = latest.exposure if base == "exposure" else latest.premium
    used_up = volume * inputs.development[measure].pattern.at(latest.age[measure])
    loss = latest.loss[measure]
    known = counted & (volume > 0) & np.isfinite(used_up) & np.isfinite(loss)
    years = (origins[:, None] - origins) / 12
    nearness, restating = decay ** np.abs(years), (1 + expected.trend) ** years
    level: Floats | float = 1.0
    if expected.is_levelled:
        levels = origin_levels(triangles, expected)
        restating = levels.losses[:, None] / levels.losses
        level = levels.volume(triangles.exposure_is_premium | (base == "premium"))
    losses = np.einsum("ij,sj->si", nearness * restating, np.where(known, loss, 0.0))
    return losses, level * np.einsum("ij,sj->si", nearness, np.where(known, used_up / level, 0.0))


def cape_cod(measure: str, inputs: Inputs) -> Projection:
    ratio = cape_cod_ratio(measure, inputs, "exposure")
    pattern = inputs.development[measure].pattern
    formula = Formula(measure, "bf", pattern, ratio, "exposure", fitted=True)
    tables = {}
    if inputs.settings.expected.is_levelled:
        tables["expected_losses"] = _exhibit(measure, inputs, ratio)
    needs = "a development pattern and premium or exposure above zero"
    return Projection((formula,), needs, tables=tables)


def with_expected_ratio(form: Form, measure: str, inputs: Inputs) -> Projection:
    """A method on the expected losses in the assumptions or, where they give none, Cape Cod's."""
    triangles, expected = inputs.triangles, inputs.settings.expected
    given, per_exposure = _stated(inputs)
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
        unused = [triangles.flag_unmatched("expected.origins", p) for p in expected.origins]
        tables["findings"] = combine([tables["findings"], *unused])
    return Projection((formula,), "a development pattern and premium above zero", tables=tables)


def _stated(inputs: Inputs) -> tuple[Floats, Bools]:
    """Each origin's stated loss ratio or loss cost, NaN for none, and where it is a loss cost."""
    triangles, expected = inputs.triangles, inputs.settings.expected
    shape, grid = triangles.present.shape, triangles.grid
    is_cost = expected.loss_cost is not None
    given = np.full(shape, expected.loss_cost if is_cost else expected.loss_ratio, dtype=float)
    if expected.is_levelled:
        own = origin_levels(triangles, expected)
        base = origin_levels(triangles, expected, expected.level_of) if expected.level_of else own
        is_premium = triangles.exposure_is_premium | (not is_cost)
        given *= own.losses / base.losses[-1]
        given *= base.volume(is_premium)[:, -1:] / own.volume(is_premium)
    per_exposure = np.full(shape, is_cost)
    for period in sorted(expected.origins, key=lambda p: -len(parse_period(p))):
        stated, where = expected.origins[period], grid.origins_in(period)
        given[:, where] = stated.loss_ratio if stated.loss_cost is None else stated.loss_cost
        per_exposure[:, where] = stated.loss_cost is not None
    # Where the data has no exposure, `latest` holds the premium in its place.
    only_premium = triangles.exposure_is_premium & (triangles.latest.premium > 0).any(axis=1)
    if (wrong := only_premium & per_exposure.any(axis=1)).any():
        raise UsageError(
            f"expected.loss_cost is for each unit of exposure, and {triangles.segments[wrong][0]} "
            "has none. Name its column under [data.columns] as exposure, or give a loss_ratio."
        )
    return given, per_exposure


def _exhibit(measure: str, inputs: Inputs, cape_cod_ratios: Floats) -> pd.DataFrame:
    """The factors that take each origin to the level of `level_of`, or else of the newest."""
    triangles, expected = inputs.triangles, inputs.settings.expected
    own = origin_levels(triangles, expected)
    base = origin_levels(triangles, expected, expected.level_of) if expected.level_of else own
    return triangles.by_origin(
        triangles.has(measure)[:, None],
        measure=measure,
        rate_level=own.rate,
        on_level_factor=base.rate[:, -1:] / own.rate,
        premium_trend_factor=base.premium_trend[-1] / own.premium_trend,
        trend_factor=base.trend[-1] / own.trend,
        reform_factor=base.reform[-1] / own.reform,
        stated=_stated(inputs)[0],
        cape_cod=cape_cod_ratios,
    )


def to_date(measure: str, inputs: Inputs) -> Projection:
    """Take the losses as they stand: the last resort, and right for a closed origin."""
    return Projection((Formula(measure, "to_date", inputs.development[measure].pattern),), "losses")
