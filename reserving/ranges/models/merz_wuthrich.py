"""Merz and Wuthrich (2008): the error of the chain ladder's development result over one year.

An ultimate moves with the origin's own next links, and with the factors beyond them as the other
origins' new ratios join the averages. Both are taken to first order, which on an annual triangle
is the paper's Result 3.5, and which also serves other grains, averages and weights.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Floats, divide, product_onward, sum_where
from reserving.methods.ladder_errors import LinkRisks, link_risks
from reserving.methods.method import PredictionVariances
from reserving.ranges.model import RangeInputs, Ranges
from reserving.ranges.models.ladder import NEEDS, Ladder, ladder
from reserving.ranges.models.mack import by_moments


def merz_wuthrich(inputs: RangeInputs) -> Ranges:
    chain = ladder(inputs)
    errors = _one_year_errors(chain)
    lines = chain.development.links.has_intercept.any(axis=1, keepdims=True)
    forecast = by_moments(chain.triangles, np.where(lines, np.nan, chain.unpaid), errors)
    return Ranges({"one_year": forecast}, f"{NEEDS}, and no intercepts", chain.measure)


@dataclass(frozen=True)
class NextYear:
    """The part of each link that comes `now`, in the next year, and the part that comes `later`.

    `pull` is what one unit more of an origin's losses at the end of a link adds to next year's
    factor. All are shaped (segment, origin, link), with the tail last.
    """

    now: Floats
    later: Floats
    pull: Floats


def next_year(chain: Ladder, risks: LinkRisks) -> NextYear:
    """What the next twelve months do to each link."""
    triangles, grid = chain.triangles, chain.triangles.grid
    old, new = chain.weights_a_year_on()
    age, decay = triangles.latest.age[chain.measure], chain.development.tail.decay[:, None]
    live = risks.ahead > 0
    later = np.where(live, grid.ahead(age + 12), 0.0)
    years_in_tail = np.clip((age + 12 - grid.last_age) / 12, 0, 1)
    later[..., -1] *= decay**years_in_tail

    power, starts = risks.powers[:, None, :-1], np.where(live, risks.starts, 0.0)[..., :-1]
    past = np.nan_to_num(triangles.amounts[chain.measure][..., :-1])
    new = new * (starts > 0)
    information = (old * past ** (2 - power) + new * starts ** (2 - power)).sum(axis=1)
    pull = divide(new * np.where(new > 0, starts, 1.0) ** (1 - power), information[:, None], 0.0)
    return NextYear(risks.ahead - later, later, np.pad(pull, ((0, 0), (0, 0), (0, 1))))


def _one_year_errors(chain: Ladder) -> PredictionVariances:
    risks = link_risks(chain.triangles, chain.measure, chain.development)
    year, live = next_year(chain, risks), risks.ahead > 0
    now, later, pull = year.now, year.later, year.pull
    x, decay = np.where(live, risks.starts, 0.0), chain.development.tail.decay[:, None]

    onward = product_onward(np.pad(risks.factors[:, 1:], ((0, 0), (0, 1)), constant_values=1))
    onward = np.where(live, onward[:, None], 0.0)
    size = np.abs(x) ** risks.powers[:, None]
    noise = np.where(now > 0, now * risks.variances[:, None] * size, 0.0)
    noise *= divide(risks.exposed, risks.ahead, 1.0)
    exposed = later * x * onward
    through_factor = (pull**2 * noise).sum(axis=1, keepdims=True)
    process = onward**2 * noise + exposed**2 * through_factor
    total_process = (onward + pull * exposed.sum(axis=1, keepdims=True)) ** 2 * noise

    loads = onward * now * x + exposed * (pull * now * x).sum(axis=1, keepdims=True)
    # Each year settles the same share of the doubt about the tail as of the tail itself.
    loads[..., -1] = np.sqrt(1 - decay) * x[..., -1]
    summed = loads.sum(axis=1)
    from_first_age = risks.factors[:, :1] * onward[..., 0]
    opening = np.where(live[..., 0], risks.opening * from_first_age**2, 0.0)
    return PredictionVariances(
        process=process.sum(axis=2) + opening,
        parameter=sum_where(loads**2 * risks.factor_variances[:, None], live, axis=2),
        total_process=total_process.sum(axis=(1, 2)) + opening.sum(axis=1),
        total_parameter=sum_where(summed**2 * risks.factor_variances, live.any(axis=1)),
    )
