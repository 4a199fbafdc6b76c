"""Selection error mixed with the error given a selection. Blumsohn and Laufer (2009), Section 2.1.

Other actuaries would select other factors, so the mean is itself uncertain. It is taken to be
lognormal, and so is the outcome over the mean. Their product is then lognormal too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Floats, divide, finite, sum_where
from reserving.development.averaging import usual_factors
from reserving.development.link_ratios import filled
from reserving.methods.ladder_errors import prediction_errors
from reserving.ranges.distributions import Lognormal
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.models.ladder import NEEDS, Ladder, ladder
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors


def blumsohn_laufer(inputs: RangeInputs) -> Ranges:
    """The range around the selected reserve.

    Unless they are stated, the selection error is the spread of the reserves that the usual
    averages give, and the error given a selection is Mack's.
    """
    chain, settings, unpaid = ladder(inputs), inputs.settings.ranges, inputs.selected_unpaid
    triangles, ultimates = chain.triangles, _usual_ultimates(chain)
    errors = prediction_errors(triangles, chain.measure, chain.development)
    mack = errors.process + errors.parameter + 0 * chain.unpaid
    whole_mack = errors.total_process + errors.total_parameter + 0 * triangles.total(chain.unpaid)

    def parts(mean: Floats, ultimates: Floats, variance: Floats) -> tuple[Floats, Floats]:
        chosen, given = settings.selection_cv, settings.process_cv
        return (
            _spread(ultimates) if chosen is None else chosen * np.abs(mean),
            np.sqrt(variance) if given is None else given * np.abs(mean),
        )

    mean = triangles.total(unpaid)
    selection, process = parts(mean, np.stack([triangles.total(u) for u in ultimates]), whole_mack)
    total = _mixed(mean, selection, process)
    by_origin = _mixed(unpaid + 0 * total.std_error[:, None], *parts(unpaid, ultimates, mack))
    rows = triangles.rows(
        np.isfinite(total.std_error),
        selected_unpaid=mean,
        selection_error=selection,
        process_error=process,
        std_error=total.std_error,
    )
    needs = f"{NEEDS}, or else ranges.selection_cv and ranges.process_cv"
    forecast = Forecast(total, by_origin)
    return Ranges({"ultimate": forecast}, needs, chain.measure, {"selection_errors": rows})


def _usual_ultimates(chain: Ladder) -> Floats:
    """The chain ladder by each usual average, with the tail: (average, segment, origin)."""
    triangles, development, found = chain.triangles, chain.development, []
    for factors in usual_factors(triangles.amounts[chain.measure]).values():
        pattern = replace(
            development.pattern,
            ages=tuple(triangles.grid.ages.tolist()),
            developed=shares_from_factors(filled(factors), development.tail.factor),
        )
        found.append(Formula(chain.measure, "chain_ladder", pattern).ultimate(triangles.latest))
    return np.stack(found)


def _spread(values: Floats) -> Floats:
    """The standard deviation along the first axis, of the values that are known."""
    known = np.isfinite(values)
    count = known.sum(axis=0)
    gaps = values - divide(sum_where(values, known, axis=0), count)
    return np.sqrt(divide(sum_where(gaps**2, known, axis=0), np.maximum(count - 1, 0)))


def _mixed(mean: Floats, selection: Floats, process: Floats) -> Lognormal:
    """The errors compound where the mean is above zero. Elsewhere their variances only add."""
    both = finite(selection * process / np.where(mean > 0, mean, np.nan), 0.0)
    return Lognormal(mean, np.sqrt(selection**2 + process**2 + both**2))
