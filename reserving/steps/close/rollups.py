"""Ranges by line, by company and for the whole book, and a margin shared among their segments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Floats, Ints
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.distributions import Distribution
from reserving.ranges.history import History, past_ultimates, read_history
from reserving.ranges.model import HORIZONS, Chosen, Horizon
from reserving.ranges.models.hindsight import fit_revisions, total_ultimates
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.ranges.simulated import Simulated
from reserving.ranges.summary import summary
from reserving.steps.step import batch_settings, step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection

_LEVELS = ("book", "line", "company")
_HELD = 1_000_000
"""Groups times draws held at once."""

_Total = tuple[Horizon, Ints, Distribution]
"""The distributions of some groups."""


@dataclass(frozen=True)
class _Groups:
    """`table` has each group's level and name. `of` is (segment, level): a row of it, or -1."""

    table: pd.DataFrame
    of: Ints

    def add(self, values: Floats) -> Floats:
        """Sums by group, of an array whose first axis is the segment."""
        sums = np.zeros((len(self.table) + 1, *values.shape[1:]))
        for column in self.of.T:
            np.add.at(sums, column, values)
        return sums[:-1]


@step("rollups", "ranges", "simulation", views=("rollup_ranges", "margins"))
def rollups(
    assumptions: Assumptions,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
    prior: Prior | None,
) -> Result[None]:
    settings, segments = assumptions.shared, describe_segments(triangles, selection)
    groups, tables, chosen = _group(segments), Tables(), list(chain(*ranges))
    level = settings.rollups.margin_percentile
    models = {part.model for part in chosen}
    if models != {"hindsight"}:
        model = models.pop() if len(models) == 1 else "mixed"
        portfolios = {horizon: Portfolio.of(segments, chosen, horizon) for horizon in HORIZONS}
        portfolios = {horizon: p for horizon, p in portfolios.items() if p.parts}
        copula = Copula(segments, settings.rollups, settings.simulation)
        totals = _by_copula(portfolios, groups, copula, settings.simulation.draws)
        _add_rows(tables, model, "copula", portfolios, groups, totals, level)
        for horizon, portfolio in portfolios.items():
            text = (
                f"No {horizon} range from the chosen model, so roll-ups hold this segment at its "
                "selected reserve, and are too narrow by its risk."
            )
            lacking = segments.index[~portfolio.answered & (segments["selected"] != 0)]
            tables.add("findings", findings("rollup_incomplete", "warning", text, lacking))
    portfolios, combined = _by_history(assumptions, triangles, selection, prior, segments, groups)
    _add_rows(tables, "hindsight", "combined_history", portfolios, groups, iter(combined), level)
    unknown = set(settings.rollups.named_lines) - set(segments["line"].dropna())
    texts = [f"rollups.between_lines names {line!r}, which is no line." for line in sorted(unknown)]
    tables.add("findings", findings("assumption_unused", "warning", texts, source=assumptions.name))
    return Result(None, tables.collect())


def _group(segments: pd.DataFrame) -> _Groups:
    labels, columns = segments.assign(book="all"), []
    frames: list[pd.DataFrame] = []
    for level in _LEVELS:
        codes, names = pd.factorize(labels[level], sort=True)
        columns.append(np.where(codes < 0, -1, codes + sum(map(len, frames))))
        frames.append(pd.DataFrame({"level": level, "name": names}, dtype="str"))
    return _Groups(pd.concat(frames, ignore_index=True), np.column_stack(columns))


def _by_copula(
    portfolios: Mapping[Horizon, Portfolio], groups: _Groups, copula: Copula, draws: int
) -> Iterator[_Total]:
    """A group of one segment has that segment's distribution, with no simulation."""
    sizes = np.append(groups.add(np.ones(len(groups.of))), 0)
    for horizon, portfolio in portfolios.items():
        for column in groups.of.T:
            for rows, distribution in portfolio.only(sizes[column] == 1):
                yield horizon, column[rows], distribution
    several, held = np.flatnonzero(sizes > 1), max(_HELD // draws, 1)
    places = np.where(sizes[groups.of] > 1, np.searchsorted(several, groups.of), -1)
    for start in range(0, len(several), held):
        rows = several[start : start + held]
        sums = copula.sums(list(portfolios.values()), places - start, len(rows))
        for (horizon, portfolio), outcomes in zip(portfolios.items(), sums, strict=True):
            exact = groups.add(portfolio.mean)[rows]
            yield horizon, rows, replace(Simulated.of(outcomes), mean=exact)


def _by_history(
    assumptions: Assumptions,
    book: Book,
    selections: Sequence[Selection],
    prior: Prior | None,
    segments: pd.DataFrame,
    groups: _Groups,
) -> tuple[dict[Horizon, Portfolio], list[_Total]]:
    """Rehman and Klugman, Section 7: add the histories, and analyse the sum as one line."""
    own, yearly, paid_to_date = [], [], np.zeros(len(segments))
    for triangles, selection, past in zip(
        book.batches, selections, past_ultimates(book, prior), strict=True
    ):
        settings = batch_settings(triangles, assumptions).ranges
        history = read_history(triangles, selection, past, settings.hindsight_source)[0]
        history, rows = (
            history.by_year(selection.grid),
            segments.index.get_indexer(selection.segments),
        )
        paid_to_date[rows] = selection.total(selection.latest.paid_to_date)
        totals = total_ultimates(history, fit_revisions(history, settings.hindsight_bias))
        unpaid = {horizon: total.moved(-paid_to_date[rows]) for horizon, total in totals.items()}
        own.append(Chosen("hindsight", selection.segments, unpaid))
        yearly.append((rows, history))
    portfolios = {horizon: Portfolio.of(segments, own, horizon) for horizon in HORIZONS}
    answered, sums = portfolios["ultimate"].answered, []
    for parts in zip(*(history.parts for _, history in yearly), strict=True):
        whole = np.zeros((len(segments), *np.max([part.shape[1:] for part in parts], axis=0)))
        for (rows, _), part in zip(yearly, parts, strict=True):
            whole[rows, : part.shape[1], : part.shape[2]] = part
        sums.append(groups.add(np.where(answered[:, None, None], whole, 0.0)))
    combined = History(*sums)
    revisions = fit_revisions(combined, assumptions.shared.ranges.hindsight_bias)
    shift = groups.add(np.where(answered, -paid_to_date, segments["selected"]))
    return portfolios, [
        (horizon, np.arange(len(shift)), total.moved(shift))
        for horizon, total in total_ultimates(combined, revisions).items()
    ]


def _add_rows(
    tables: Tables,
    model: str,
    combination: str,
    portfolios: Mapping[Horizon, Portfolio],
    groups: _Groups,
    totals: Iterator[_Total],
    level: float,
) -> None:
    targets = np.full(len(groups.table) + 1, np.nan)
    for horizon, rows, total in totals:
        portfolio = portfolios[horizon]
        answered, errors = portfolio.answered, portfolio.std_error
        selected, carried = groups.add(portfolio.segments[["selected", "carried"]].to_numpy()).T
        counts = groups.add(np.column_stack([answered, ~answered]))[rows].astype(int)
        total = total.moved(np.where(counts[:, 0] > 0, 0.0, np.nan))
        columns = summary(total, selected[rows], carried[rows])
        del columns["mean_sampling_error"]
        known = 0 * columns["mean"]
        tables.add(
            "rollup_ranges",
            groups.table.iloc[rows].assign(
                model=model,
                horizon=horizon,
                combination=combination,
                segments=counts.sum(axis=1),
                segments_without_range=counts[:, 1],
                **columns,
                independent_std_error=np.sqrt(groups.add(errors**2))[rows] + known,
                summed_std_error=groups.add(errors)[rows] + known,
            ),
        )
        if horizon == "ultimate":
            targets[rows] = total.quantile([level])[:, 0] + known
    if "ultimate" in portfolios:
        tables.add("margins", *_margins(model, portfolios["ultimate"], groups, targets, level))


def _margins(
    model: str, portfolio: Portfolio, groups: _Groups, targets: Floats, level: float
) -> Iterator[pd.DataFrame]:
    for column in groups.of.T:
        rows = np.flatnonzero(np.isfinite(targets[column]))
        if len(rows):
            common, amounts = portfolio.common_percentile(column % len(targets), targets)
            yield groups.table.iloc[column[rows]].assign(
                model=model,
                segment=portfolio.segments.index[rows],
                total_percentile=level,
                common_percentile=common[rows],
                unpaid=amounts[rows],
                margin=(amounts - portfolio.segments["selected"].to_numpy())[rows],
            )
