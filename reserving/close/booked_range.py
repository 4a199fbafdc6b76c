"""The range of the booked reserve, and the percentile at which it is booked."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving.assumptions import Settings
from reserving.close.ledger import Ledger
from reserving.close.risk_weights import ranged_segments
from reserving.close.rows import in_classes
from reserving.core.arrays import Floats, finite
from reserving.ranges.groups import Groups, totals_by_copula
from reserving.ranges.model import Chosen
from reserving.ranges.portfolio import Copula, Portfolio
from reserving.ranges.summary import percentiles


def booked_ranges(
    ledger: Ledger, segments: pd.DataFrame, chosen: Sequence[Chosen], settings: Settings, basis: str
) -> pd.DataFrame:
    """The rows of `ledger_ranges` for gross or for net. `segments` is from `describe_segments`.

    Only projections have a range. Adjustments and ULAE move it by their amount, and a margin is
    placed in it. A group has no gross row unless all of its reserve has a gross amount.
    """
    table = ledger.table
    unpaid, kind = table[f"{basis}_unpaid"].to_numpy(), table["kind"].to_numpy(dtype=object)
    groups = Groups.by(_labels(ledger, settings))
    unknown = groups.add(np.isnan(unpaid) & table["net_unpaid"].notna().to_numpy()) > 0
    wanted = ~unknown & (groups.add(np.isfinite(unpaid) * 1.0) > 0)
    if not wanted.any():
        return pd.DataFrame()

    def of_kind(name: str) -> Floats:
        return groups.add(np.where(kind == name, finite(unpaid, 0.0), 0.0))

    ranged = ranged_segments(ledger, segments, basis, np.isfinite(unpaid))
    portfolio = Portfolio.of(ranged, chosen, "ultimate")
    first_row = ledger.sources.groupby("segment")["row"].first()
    members = Groups(groups.table, groups.of[first_row[ranged.index]])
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
    has_range = members.add(portfolio.answered * 1.0) > 0
    copula, found = Copula(ranged, settings.rollups, settings.simulation), []
    for _, own, total in totals_by_copula({"ultimate": portfolio}, members, copula):
        total = total.moved(np.where(has_range[own], added[own], np.nan))
        known = 0 * total.mean
        places = {
            "estimate_percentile": total.cdf(estimate[own]) + known,
            "booked_percentile": total.cdf((estimate + margin)[own]) + known,
        }
        found.append(pd.DataFrame(percentiles(total) | places, index=own))
    return (rows.join(pd.concat(found)) if found else rows)[wanted]


def _labels(ledger: Ledger, settings: Settings) -> pd.DataFrame:
    """The groups that each row of the ledger is in, by level."""
    table = ledger.table
    booked = pd.Series(index=table.index, dtype="str")
    for figure in settings.booked:
        if figure.valuation_date == ledger.valuation_date:
            booked[in_classes(table, figure.reserving_class)] = figure.reserving_class
    levels = {"line": table["line"], "company": table["company"], "class": table["reserving_class"]}
    return pd.DataFrame({"book": "all", **levels, "booked": booked})
