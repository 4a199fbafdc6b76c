"""The Munich chain ladder.

Quarg and Mack (2004), Section 3: an origin that has paid unusually little of what it has reported
gets a higher paid factor and a lower reported one. The correction to the paid factor is

    lambda * sigma / rho * (reported / paid - its usual value)

and likewise for reported. Late in a triangle sigma and rho are both near zero, and their ratio
can be anything. So a link where either is zero is not corrected, and no link may do more than
close the origin's gap from the usual ratio.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, divide, finite, sum_where
from reserving.core.findings import combine
from reserving.development.link_ratios import fit_links
from reserving.methods.method import Inputs, Projection
from reserving.methods.paired import paired_terms, usual_ratio

_ROUNDING = 1e-9
"""A spread below this share of the amounts is rounding error, and counts as none."""


def munich(measure: str, inputs: Inputs) -> Projection:
    triangles = inputs.triangles
    ratio = usual_ratio(triangles)[:, :-1]
    usual = {"paid": 1 / ratio, "reported": ratio}
    factor = {m: finite(inputs.development[m].links.age_to_age) for m in MEASURES}
    slope, pull, points = dict[str, Floats](), dict[str, Floats](), dict[str, Floats]()
    for own, other in (MEASURES, MEASURES[::-1]):
        slope[own], spreads, points[own] = _dependence(inputs, own, other, usual[own])
        pull[own] = finite(np.maximum(slope[own], 0.0)[:, None] * spreads, 0.0)
    closed = sum(finite(pull[m] * usual[m] / factor[m], 0.0) for m in MEASURES)
    pull = {m: pull[m] / np.maximum(closed, 1.0) for m in MEASURES}
    kept = {m: factor[m] - pull[m] * finite(usual[m], 0.0) for m in MEASURES}
    steps = np.array([[kept["paid"], pull["paid"]], [pull["reported"], kept["reported"]]])

    both = triangles.has("paid") & triangles.has("reported")
    alone = both & ~(slope[measure] > 0) & (points[measure] > 0)
    text = (
        f"{measure.capitalize()} link ratios do not lean towards the usual paid-to-reported "
        f"ratio, so {measure}_munich is the plain chain ladder."
    )
    findings = triangles.flag(alone, "munich_uncorrected", "info", text)
    if measure == "paid":
        text = "Munich's correction from age {} would overshoot, and is held to closing the gap."
        held = triangles.flag_ages(np.greater(closed, 1.0), "munich_limited", "info", text)
        findings = combine([findings, held])
    fits = triangles.rows(both, measure=measure, slope=slope[measure], points=points[measure])
    formulas = paired_terms(measure, inputs, steps, applies=both)
    needs = "paid and reported link ratios from losses above zero"
    return Projection(formulas, needs, tables={"munich_fits": fits, "findings": findings})


def _dependence(
    inputs: Inputs, own: str, other: str, usual: Floats
) -> tuple[Floats, Floats, Floats]:
    """Lambda, sigma / rho by link, and the number of residuals behind lambda."""
    amounts, weights = inputs.triangles.amounts, inputs.development[own].links.weights
    links = fit_links(amounts[own], weights, "volume")
    x, y, beside = amounts[own][..., :-1], amounts[own][..., 1:], amounts[other][..., :-1]
    known = (x > 0) & np.isfinite(beside)
    gaps = (beside - usual[:, None] * x) / np.sqrt(x)
    rho = np.sqrt(divide(sum_where(gaps**2, known), np.maximum(known.sum(axis=1) - 1, 0)))
    sigma, least = np.sqrt(links.variance), _ROUNDING * np.sqrt(links.mean_start)
    varies = (sigma > least) & (rho > least)

    used = known & (weights > 0) & (varies & (links.degrees_of_freedom > 0))[:, None]
    cause = gaps / rho[:, None]
    effect = (y - links.factor[:, None] * x) / np.sqrt(x) / sigma[:, None]
    products, squares = (sum_where(weights * cause * v, used, (1, 2)) for v in (effect, cause))
    points = used.sum(axis=(1, 2)).astype(float)
    return divide(products, squares), np.where(varies, sigma / rho, 0.0), points
