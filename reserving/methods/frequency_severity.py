"""Frequency-severity: claim counts and the average claim, developed apart and multiplied.

Friedland (2010), "Estimating Unpaid Claims Using Basic Techniques", Chapter 11, first approach.
Reported losses go with reported claims; paid losses with closed claims, if there are any.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Floats, divide
from reserving.development.link_ratios import fill_gaps
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors


def developed_shares(cumulative: Floats, measure: str, inputs: Inputs) -> Floats:
    """Shares of the last age's amount in any triangle, by the average chosen for `measure`."""
    averaging = inputs.development[measure].averaging
    links = fill_gaps(averaging.links(cumulative, inputs.triangles.grid))
    return shares_from_factors(links.age_to_age, np.ones(len(cumulative)))


def frequency_severity(measure: str, inputs: Inputs) -> Projection | None:
    triangles, latest = inputs.triangles, inputs.triangles.latest
    closed = (triangles.has("closed_count") & (measure == "paid"))[:, None]
    applies = (closed[:, 0] | triangles.has("reported_count")) & triangles.has(measure)
    if not applies.any():
        return None
    amounts = triangles.amounts
    counts = np.where(closed[..., None], amounts["closed_count"], amounts["reported_count"])
    # Such a cell has no average claim. Left among the counts alone, it would inflate their factors.
    uncounted = (counts == 0) & (amounts[measure] > 0) & applies[:, None, None]
    counts = np.where(uncounted, np.nan, counts)
    severities = np.where(counts > 0, divide(amounts[measure], counts), np.nan)
    of_count, of_severity = (developed_shares(v, measure, inputs) for v in (counts, severities))
    tail = inputs.development[measure].pattern.tail[:, None]
    pattern = inputs.own_pattern(measure, of_count * of_severity / tail)
    formula = Formula(measure, "chain_ladder", pattern)

    count, age = (
        np.where(closed, by["closed_count"], by["reported_count"])
        for by in (latest.loss, latest.age)
    )
    claims = latest.earned * divide(count, replace(pattern, developed=of_count).at(age))
    rows = triangles.by_origin(
        applies[:, None],
        measure=measure,
        ultimate_count=claims,
        ultimate_severity=divide(formula.ultimate(latest), claims),
    )
    needs = "link ratios from claim counts and losses above zero"
    text = (
        f"Claim counts of {{}} are zero beside {measure} losses above zero. "
        f"{measure}_frequency_severity takes those counts as missing."
    )
    found = triangles.flag_origins(uncounted.any(axis=2), "counts_zero", "warning", text)
    tables = {"claim_estimates": rows, "findings": found}
    return Projection((formula,), needs, tables=tables, applies=applies)
