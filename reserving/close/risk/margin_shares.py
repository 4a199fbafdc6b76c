"""A margin, shared so that its parts stand at one percentile. Rehman and Klugman, Section 8."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.close.risk.risk_weights import source_weights
from reserving.core.arrays import Floats, divide, take
from reserving.ranges.groups import Groups
from reserving.ranges.portfolio import Portfolio


def segment_margins(
    model: str, portfolio: Portfolio, groups: Groups, targets: Floats, level: float
) -> Iterator[pd.DataFrame]:
    """The rows of `margins`, level by level. `targets` are the groups' reserves at `level`."""
    targets = np.append(targets, np.nan)
    for column in groups.of.T:
        rows = np.flatnonzero(np.isfinite(targets[column]))
        if len(rows):
            common, amounts = portfolio.common_percentile(column % len(targets), targets)
            yield groups.rows(
                column[rows],
                model=model,
                segment=portfolio.segments.index[rows],
                total_percentile=level,
                common_percentile=common[rows],
                unpaid=amounts[rows],
                margin=(amounts - portfolio.segments["selected"].to_numpy())[rows],
            )


def origin_margins(risk: ReserveRisk, ranged: pd.DataFrame, margins: pd.DataFrame) -> pd.DataFrame:
    """The rows of `origin_margins`: each segment's part of the book's margin, among its origins.

    `ranged` is from `ranged_segments`, and `margins` has the book's rows of that view.
    """
    # 1. What each origin's outcomes count for. A quota share may differ between origins.
    sources, count = risk.ledger.sources, len(ranged) + 1
    segment = ranged.index.get_indexer(pd.Index(sources["segment"])) % count
    scale = np.append(ranged["scale"] if "scale" in ranged else np.ones(len(ranged)), 0.0)
    unpaid, weight = sources["unpaid"].to_numpy(), np.abs(source_weights(risk.ledger, "net"))

    def total(values: Floats) -> Floats:
        return np.bincount(segment, values, count).astype(float)

    usual = divide(total(weight * np.abs(unpaid)), total(np.abs(unpaid)), 0.0)
    weight = np.abs(scale)[segment] * divide(weight, usual[segment], 1.0)

    # 2. The percentile at which they add up. Salvage's margin is negative in the ledger.
    parts = [
        (source, take(part.by_origin, present).moved(scale=weight[source]))
        for part, present, source in risk.by_source()
        if part.by_origin is not None
    ]
    selected = weight * unpaid
    origins = Portfolio(pd.DataFrame({"selected": selected}), parts)
    own = margins.set_index("segment").reindex(ranged.index)
    targets = total(selected) + np.sign(scale) * np.append(own["margin"], np.nan)
    common, amounts = origins.common_percentile(segment, targets)
    rows = pd.DataFrame(
        {
            "segment": sources["segment"],
            "origin": risk.ledger.table["origin"].to_numpy()[sources["row"]],
            "model": margins["model"].iloc[0],
            "common_percentile": common,
            "margin": np.sign(scale)[segment] * (amounts - selected),
        }
    )
    return rows[np.isfinite(targets[segment])]
