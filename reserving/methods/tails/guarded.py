"""The default tail: exponential decay, held to what the triangle's last years support.

A curve through a few noisy factors can give any answer. So the fit needs three points and must
decay, and all that it adds may not exceed the development seen over the triangle's last
`_YEARS` years. Without a usable fit, the last year's growth is repeated once, as in Bondy's rule.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.arrays import divide, finite, sum_onward, sum_where
from reserving.methods.tails.candidate import Candidate, TailInputs
from reserving.methods.tails.fitted_curve import curve_tail

_YEARS = 3
_LARGEST = 2.0
_FIRST_AGE = 24
"""Earlier links hold the arrival of new claims, which says little about the tail."""


def guarded_tail(inputs: TailInputs) -> Candidate:
    links, ages = inputs.links, inputs.triangles.grid.ages[:-1]
    wanted = inputs.fit_range
    if inputs.settings.fit_from is None:
        late = wanted & (ages >= _FIRST_AGE)
        enough = (late & (links.growth > 1)).sum(axis=1, keepdims=True) >= 3
        wanted = np.where(enough, late, wanted)
    fit = curve_tail("exponential", inputs, wanted)
    assert fit.used is not None and fit.link_factors is not None

    logs = finite(np.log(links.growth), 0.0)
    links_left = sum_onward(links.observed.astype(float))
    unobserved = links_left == 0
    last_year, last_years = (
        np.clip(sum_where(logs, ~unobserved & (links_left <= n)), 0, np.log(_LARGEST))
        for n in (inputs.links_a_year, _YEARS * inputs.links_a_year)
    )
    inside = np.where(unobserved, np.log(fit.link_factors), 0.0)
    wished = inside.sum(axis=1) + np.log(fit.factor)
    fitted = (fit.used.sum(axis=1) >= 3) & np.isfinite(wished)
    allowed = np.where(fitted, np.minimum(wished, last_years), np.minimum(last_year, last_years))
    scale = np.where(fitted, divide(allowed, wished, 0.0), 0.0)
    guarded = np.where(fitted, wished > allowed + 1e-4, links.observed.any(axis=1))
    return replace(
        fit,
        factor=np.exp(np.where(fitted, scale * np.log(fit.factor), allowed)),
        link_factors=np.where(
            unobserved, np.exp(finite(inside, 0.0) * scale[:, None]), fit.link_factors
        ),
        factor_variance=np.where(guarded, np.nan, finite(fit.factor_variance)),
        guarded=guarded,
    )
