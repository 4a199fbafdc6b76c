"""The range of the booked reserve, and the percentile at which it is booked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.close.booking.ledger import Ledger
from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.core.arrays import Floats, finite
from reserving.ranges.groups import Groups, totals_by_copula
from reserving.ranges.portfolio import Portfolio
from reserving.ranges.summary import percentiles


def booked_ranges(risk: ReserveRisk, basis: str) -> pd.DataFrame:
    """The rows of `ledger_ranges` for gross or for net.

    Only projections have a range. Adjustments and ULAE move it by their amount, and a margin is
    placed in it. A group has no gross row unless all of its reserve has a gross amount.
    """
    table = risk.ledger.table
    unpaid, kind = table[f"{basis}_unpaid"].to_numpy(), table["kind"].to_numpy(dtype=object)
    groups = Groups.by(_labels(risk.ledger))
    wanted = risk.is_known(basis, groups)
    if not wanted.any():
        return pd.DataFrame()

    def of_kind(name: str) -> Floats:
        return groups.add(np.where(kind == name, finite(unpaid, 0.0), 0.0))

    ranged, members = risk.members(basis, groups)
    portfolio = Portfolio.of(ranged, risk.chosen, "ultimate")
    lacking = np.where(portfolio.answered, 0.0, ranged["selected"])
    fixed = {
        "ULAE": of_kind("ulae"),
        "adjustments": of_kind("adjustment"),
        "stop loss recoveries": members.add(np.where(portfolio.answered, ranged["stop_loss"], 0.0)),
        "segments with no range": members.add(lacking),
    }
    added, margin = fixed["ULAE"] + fixed["adjustments"], of_kind("margin")
    estimate = of_kind("projection") + added
    rows = groups.table.assign(
        reinsurance=basis,
        estimate=estimate,
        margin=margin,
        booked=estimate + margin,
        without_range=sum(fixed.values()),
        without_range_parts=[
            ", ".join(name for name, held in zip(fixed, own, strict=True) if held) or None
            for own in zip(*fixed.values(), strict=True)
        ],
    )
    has_range = members.add(portfolio.answered) > 0
    copula, found = risk.copula(ranged), []
    for _, own, total in totals_by_copula({"ultimate": portfolio}, members, copula):
        total = total.moved(np.where(has_range[own], added[own], np.nan))
        known = 0 * total.mean
        places = {
            "estimate_percentile": total.cdf(estimate[own]) + known,
            "booked_percentile": total.cdf((estimate + margin)[own]) + known,
        }
        found.append(pd.DataFrame(percentiles(total) | places, index=own))
    return (rows.join(pd.concat(found)) if found else rows)[wanted]


def _labels(ledger: Ledger) -> pd.DataFrame:
    """The groups that each row of the ledger is in, by level."""
    table = ledger.table
    booked = table["reserving_class"].map(dict(ledger.booked_as)).astype("str")
    levels = {"line": table["line"], "company": table["company"], "class": table["reserving_class"]}
    return pd.DataFrame({"book": "all", **levels, "booked": booked})
