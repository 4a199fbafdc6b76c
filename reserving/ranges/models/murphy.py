"""Murphy (1994), Sections 3 and 4: the recursions of Tables 3.2 to 3.5, with t intervals.

The geometric average works on the log scale (Theorem 8).
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, divide, sum_where
from reserving.methods.ladder_errors import link_risks, prediction_errors
from reserving.ranges.distributions import LogT, StudentT
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.models.ladder import NEEDS, Ladder, ladder


def murphy(inputs: RangeInputs) -> Ranges:
    chain = ladder(inputs)
    links, tail = chain.development.links, chain.development.tail
    freedom = links.degrees_of_freedom.sum(axis=1) + tail.degrees_of_freedom
    # The segments of a batch are all geometric at every link, or none is.
    is_geometric = links.is_geometric.size > 0 and links.is_geometric.all()
    forecast = (_logged if is_geometric else _recursive)(chain, freedom)
    return Ranges({"ultimate": forecast}, NEEDS, chain.measure)


def _recursive(chain: Ladder, freedom: Floats) -> Forecast:
    errors = prediction_errors(chain.triangles, chain.measure, chain.development, murphy=True)
    total = np.sqrt(errors.total_process + errors.total_parameter)
    by_origin = np.sqrt(errors.process + errors.parameter)
    return Forecast(
        StudentT(chain.triangles.total(chain.unpaid), total, freedom),
        StudentT(chain.unpaid, by_origin, freedom[:, None] + np.zeros(by_origin.shape)),
    )


def _logged(chain: Ladder, freedom: Floats) -> Forecast:
    """The estimate is each origin's median. The total is matched to the sum's two moments."""
    triangles = chain.triangles
    risks = link_risks(triangles, chain.measure, chain.development)
    paid_to_date = triangles.latest.paid_to_date
    median = chain.unpaid + paid_to_date
    median = np.where(median < 0, np.nan, median)
    live = (risks.ahead > 0) & (median > 0)[..., None]
    scale = np.abs(risks.starts) ** (risks.powers[:, None] - 2)
    relative = (risks.variances / risks.factors**2)[:, None]
    process = sum_where(risks.exposed * scale * relative, live, axis=2)
    opening = np.log1p(divide(risks.opening, risks.starts[..., 0] ** 2))
    process = process + np.where(live[..., 0], opening, 0.0)
    spread = (np.sqrt(risks.factor_variances) / risks.factors)[:, None]
    loads = np.where(live, risks.ahead * spread, 0.0)
    covariance = loads @ loads.transpose(0, 2, 1) + process[..., None] * np.eye(median.shape[1])
    sigma = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    by_origin = LogT(median, sigma, freedom[:, None] + np.zeros(sigma.shape))

    means = np.where(triangles.present, by_origin.mean, 0.0)
    mean = means.sum(axis=1)
    variance = np.einsum("si,sik,sk->s", means, np.expm1(covariance), means)
    squared = np.log1p(divide(variance, mean**2, 0.0))
    total = LogT(mean * np.exp(-squared / 2), np.sqrt(squared), freedom)
    return Forecast(total.moved(-triangles.total(paid_to_date)), by_origin.moved(-paid_to_date))
