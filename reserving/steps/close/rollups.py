"""Ranges by line, by company and for the whole book, and a margin shared among their segments.

They are net, and in the reporting currency.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.ledger import Ledger
from reserving.close.risk.booked_range import booked_ranges
from reserving.close.risk.margin_shares import origin_margins, segment_margins
from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.close.risk.risk_weights import ranged_segments
from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.combined_history import batch_history, combine
from reserving.ranges.distributions import Distribution
from reserving.ranges.groups import Groups, described_totals
from reserving.ranges.history import past_ultimates
from reserving.ranges.model import HORIZONS, Chosen, Horizon
from reserving.ranges.portfolio import Portfolio
from reserving.ranges.summary import discounted_summary, summary
from reserving.steps.step import batch_settings, each_job, step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection

_LEVELS = ("book", "line", "company")
Described = tuple[Horizon, Ints, dict[str, Any]]
"""The columns of some groups."""


@step(
    *("rollups", "ranges", "simulation"),
    views=(
        *("rollup_ranges", "discounted_rollup_ranges", "ledger_ranges"),
        *("margins", "origin_margins"),
    ),
)
def rollups(
    assumptions: Assumptions,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
    prior: Prior | None,
    ledger: Ledger,
) -> Result[None]:
    settings = assumptions.shared
    risk = ReserveRisk(ledger, triangles, selection, ranges, settings)
    segments = ranged_segments(ledger, risk.segments, "net")
    if segments.empty:
        return Result(None)
    tables, groups = Tables(), Groups.by(segments.assign(book="all")[list(_LEVELS)])
    for basis in () if ledger.is_plain else ("gross", "net"):
        tables.add("ledger_ranges", booked_ranges(risk, basis))

    # 1. The chosen model, under the copula. Hindsight needs none, except to be discounted.
    models = {part.model for part in risk.chosen}
    model = models.pop() if len(models) == 1 else "mixed"
    portfolios = _portfolios(risk, segments, () if model == "hindsight" else HORIZONS)
    rows = _Rows.of(portfolios, groups, settings.rollups.margin_percentile)
    described = described_totals(portfolios, groups, risk.copula(segments), rows.describe, each_job)
    _add_rows(tables, model, "copula", portfolios, groups, described, rows.level)
    tables.add("findings", *starmap(_incomplete, portfolios.items()))

    # 2. Hindsight, from the combined history.
    months = settings.ranges.hindsight_months
    past = past_ultimates(triangles, prior, [months] * len(selection))
    jobs = [
        (batch, own, stored, batch_settings(batch, assumptions).ranges, months)
        for batch, own, stored in zip(triangles.batches, selection, past, strict=True)
    ]
    histories = [result.value for result in each_job(batch_history, jobs)]
    portfolios, totals = combine(histories, segments, groups, settings.ranges.hindsight_bias)
    described = starmap(_Rows.of(portfolios, groups, rows.level).describe, totals)
    _add_rows(tables, "hindsight", "combined_history", portfolios, groups, described, rows.level)

    # 3. The chosen model's margin by origin.
    if (margins := tables.collect().get("margins")) is not None:
        margins = margins[(margins["level"] == "book") & (margins["model"] == model)]
        if len(margins):
            tables.add("origin_margins", origin_margins(risk, segments, margins))
    unknown = set(settings.rollups.named_lines) - set(risk.segments["line"].dropna())
    texts = [f"rollups.between_lines names {line!r}, which is no line." for line in sorted(unknown)]
    tables.add("findings", findings("assumption_unused", "warning", texts, source=assumptions.name))
    return Result(None, tables.collect())


def _portfolios(
    risk: ReserveRisk, segments: pd.DataFrame, horizons: Iterable[Horizon]
) -> dict[Horizon, Portfolio]:
    """For each of these horizons that the chosen models have, and any discounted one."""
    found = {horizon: Portfolio.of(segments, risk.chosen, horizon) for horizon in horizons}
    if risk.discounts is not None:
        own = ranged_segments(risk.ledger, risk.discounted_segments, "net", None, risk.discounts)
        own = own.assign(undiscounted=segments["selected"])
        found["discounted"] = Portfolio.of(own, risk.chosen, "discounted")
    return {horizon: portfolio for horizon, portfolio in found.items() if portfolio.parts}


def _incomplete(horizon: Horizon, portfolio: Portfolio) -> pd.DataFrame:
    text = (
        f"No {horizon} range from the chosen model, so roll-ups hold this segment at its "
        "selected reserve, and are too narrow by its risk."
    )
    lacking = ~portfolio.answered & (portfolio.segments["selected"] != 0) & (horizon in HORIZONS)
    return findings("rollup_incomplete", "warning", text, portfolio.segments.index[lacking])


@dataclass(frozen=True)
class _Rows:
    """Turns groups' distributions into columns. It is small enough to send with every job.

    By horizon, `reserves` has each group's selected reserve and the other one to place in its
    range, and `has_range` says whether any of its segments has one. `level` is the margin's.
    """

    reserves: Mapping[Horizon, Floats]
    has_range: Mapping[Horizon, Bools]
    level: float

    @classmethod
    def of(cls, portfolios: Mapping[Horizon, Portfolio], groups: Groups, level: float) -> _Rows:
        reserves, has_range = {}, {}
        for horizon, portfolio in portfolios.items():
            other = "undiscounted" if horizon == "discounted" else "carried"
            reserves[horizon] = groups.add(portfolio.segments[["selected", other]].to_numpy())
            has_range[horizon] = groups.add(portfolio.answered) > 0
        return cls(reserves, has_range, level)

    def describe(self, horizon: Horizon, rows: Ints, total: Distribution) -> Described:
        total = total.moved(np.where(self.has_range[horizon][rows], 0.0, np.nan))
        selected, other = self.reserves[horizon][rows].T
        if horizon == "discounted":
            return horizon, rows, discounted_summary(total, selected, other)
        columns = summary(total, selected, other)
        del columns["mean_sampling_error"]
        columns["at_margin"] = total.quantile([self.level])[:, 0] + 0 * columns["mean"]
        return horizon, rows, columns


def _add_rows(
    tables: Tables,
    model: str,
    combination: str,
    portfolios: Mapping[Horizon, Portfolio],
    groups: Groups,
    described: Iterable[Described],
    level: float,
) -> None:
    """A row for each group and horizon, and the margins of the ultimate one."""
    described = list(described)
    for horizon, portfolio in portfolios.items():
        parts = [(rows, columns) for own, rows, columns in described if own == horizon]
        rows = np.concatenate([rows for rows, _ in parts])
        columns: dict[str, Any] = {
            name: np.concatenate([own[name] for _, own in parts]) for name in parts[0][1]
        }
        columns |= {
            "model": model,
            "segments": groups.add(np.ones(len(groups.of)))[rows].astype(int),
            "segments_without_range": groups.add(~portfolio.answered)[rows].astype(int),
        }
        if horizon == "discounted":
            tables.add("discounted_rollup_ranges", groups.rows(rows, **columns))
            continue
        targets = np.full(len(groups.table), np.nan)
        targets[rows] = columns.pop("at_margin")
        errors, known = _errors_by_class(portfolio), 0 * columns["mean"]
        columns |= {
            "horizon": horizon,
            "combination": combination,
            "independent_std_error": np.sqrt(groups.add(errors**2))[rows] + known,
            "summed_std_error": groups.add(errors)[rows] + known,
        }
        tables.add("rollup_ranges", groups.rows(rows, **columns))
        if horizon == "ultimate":
            tables.add("margins", *segment_margins(model, portfolio, groups, targets, level))


def _errors_by_class(portfolio: Portfolio) -> Floats:
    """Each class's standard error, on its first segment. Its triangles move as one."""
    classes = pd.factorize(portfolio.segments["reserving_class"])[0]
    errors = np.zeros(len(classes))
    first = np.unique(classes, return_index=True)[1]
    errors[first] = np.abs(np.bincount(classes, np.sign(portfolio.scale) * portfolio.std_error))
    return errors
