"""Methods that start from an expected loss ratio.

Bornhuetter and Ferguson (1972); Benktander, as set out by Mack (2000); Stanard and Bühlmann's
Cape Cod, with the trend and decay of Gluck (1997).
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Bools, Floats, divide
from reserving.core.findings import combine
from reserving.core.periods import parse_period
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Base, Form, Formula


def cape_cod_ratio(
    measure: str, inputs: Inputs, base: Base, trend: float = 0.0, decay: float = 1.0
) -> Floats:
    """Losses over used-up exposure, by origin. `trend` and `decay` are yearly."""
    return divide(*cape_cod_sums(measure, inputs, base, trend, decay))


def cape_cod_sums(
    measure: str,
    inputs: Inputs,
    base: Base,
    trend: float,
    decay: float,
    counted: Bools | bool = True,
) -> tuple[Floats, Floats]:
    """The losses and the used-up exposure behind each origin's ratio, from `counted` origins."""
    latest = inputs.triangles.latest
    volume = latest.exposure if base == "exposure" else latest.premium
    used_up = volume * inputs.development[measure].pattern.at(latest.age[measure])
    loss = latest.loss[measure]
    known = counted & (volume > 0) & np.isfinite(used_up) & np.isfinite(loss)
    origins = inputs.triangles.grid.origins
    years = (origins[:, None] - origins) / 12
    nearness = decay ** np.abs(years)
    losses = np.einsum("ij,sj->si", nearness * (1 + trend) ** years, np.where(known, loss, 0.0))
    return losses, np.einsum("ij,sj->si", nearness, np.where(known, used_up, 0.0))


def cape_cod(measure: str, inputs: Inputs) -> Projection:
    expected = inputs.settings.expected
    ratio = cape_cod_ratio(measure, inputs, "exposure", expected.trend, expected.decay)
    pattern = inputs.development[measure].pattern
    formula = Formula(measure, "bf", pattern, ratio, "exposure", fitted=True)
    return Projection((formula,), "a development pattern and premium or exposure above zero")


def with_expected_ratio(form: Form, measure: str, inputs: Inputs) -> Projection:
    """The loss ratio is the one in the assumptions or, where they give none, Cape Cod's."""
    triangles, expected = inputs.triangles, inputs.settings.expected
    given = np.full(triangles.grid.origin_count, expected.loss_ratio, dtype=float)
    for period in sorted(expected.origins, key=lambda p: -len(parse_period(p))):
        given[triangles.grid.origins_in(period)] = expected.origins[period].loss_ratio
    missing = np.isnan(given)
    derived = cape_cod_ratio(measure, inputs, "premium", expected.trend, expected.decay)
    ratio = np.where(missing, derived, given)
    fitted = np.tile(missing, (len(ratio), 1))
    formula = Formula(measure, form, inputs.development[measure].pattern, ratio, fitted=fitted)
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


def to_date(measure: str, inputs: Inputs) -> Projection:
    """No further development: the last resort, and the right answer for a closed origin."""
    return Projection((Formula(measure, "to_date", inputs.development[measure].pattern),), "losses")
