"""Ranges by line, by company and for the whole book, and a margin shared among their segments.

They are net, and in the reporting currency.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booked_range import booked_ranges
from reserving.close.ledger import Ledger
from reserving.close.risk_weights import ranged_segments
from reserving.core.arrays import Floats, take
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.groups import Groups, Total, totals_by_copula
from reserving.ranges.history import History, past_ultimates, read_history
from reserving.ranges.model import HORIZONS, Chosen, Horizon
from reserving.ranges.models.hindsight import fit_revisions, total_ultimates
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.ranges.summary import summary
from reserving.steps.step import batch_settings, step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection

_LEVELS = ("book", "line", "company")


@step(
    "rollups", "ranges", "simulation", "booked", views=("rollup_ranges", "margins", "ledger_ranges")
)
def rollups(
    assumptions: Assumptions,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
    prior: Prior | None,
    ledger: Ledger,
) -> Result[None]:
    settings, described = assumptions.shared, describe_segments(triangles, selection)
    segments = ranged_segments(ledger, described, "net")
    if segments.empty:
        return Result(None)
    tables, chosen = Tables(), list(chain(*ranges))
    for basis in () if ledger.is_plain else ("gross", "net"):
        tables.add("ledger_ranges", booked_ranges(ledger, described, chosen, settings, basis))
    groups = Groups.by(segments.assign(book="all")[list(_LEVELS)])
    level = settings.rollups.margin_percentile
    models = {part.model for part in chosen}
    if models != {"hindsight"}:
        model = models.pop() if len(models) == 1 else "mixed"
        portfolios = {horizon: Portfolio.of(segments, chosen, horizon) for horizon in HORIZONS}
        portfolios = {horizon: p for horizon, p in portfolios.items() if p.parts}
        copula = Copula(segments, settings.rollups, settings.simulation)
        totals = totals_by_copula(portfolios, groups, copula)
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
    unknown = set(settings.rollups.named_lines) - set(described["line"].dropna())
    texts = [f"rollups.between_lines names {line!r}, which is no line." for line in sorted(unknown)]
    tables.add("findings", findings("assumption_unused", "warning", texts, source=assumptions.name))
    return Result(None, tables.collect())


def _by_history(
    assumptions: Assumptions,
    book: Book,
    selections: Sequence[Selection],
    prior: Prior | None,
    segments: pd.DataFrame,
    groups: Groups,
) -> tuple[dict[Horizon, Portfolio], list[Total]]:
    """Rehman and Klugman, Section 7: add the histories, and analyse the sum as one line."""
    own, yearly, paid_to_date = [], [], np.zeros(len(segments))
    for triangles, selection, past in zip(
        book.batches, selections, past_ultimates(book, prior), strict=True
    ):
        settings = batch_settings(triangles, assumptions).ranges
        history = read_history(triangles, selection, past, settings.hindsight_source)[0]
        history, paid = (
            history.by_year(selection.grid),
            selection.total(selection.latest.paid_to_date),
        )
        totals = total_ultimates(history, fit_revisions(history, settings.hindsight_bias))
        unpaid = {horizon: total.moved(-paid) for horizon, total in totals.items()}
        own.append(Chosen("hindsight", selection.segments, unpaid))
        rows = segments.index.get_indexer(pd.Index(selection.segments))
        paid_to_date[rows[rows >= 0]] = paid[rows >= 0]
        yearly.append((rows[rows >= 0], take(history, rows >= 0)))
    portfolios = {horizon: Portfolio.of(segments, own, horizon) for horizon in HORIZONS}
    portfolio, sums = portfolios["ultimate"], []
    answered, scale = portfolio.answered, portfolio.scale
    for parts in zip(*(history.parts for _, history in yearly), strict=True):
        whole = np.zeros((len(segments), *np.max([part.shape[1:] for part in parts], axis=0)))
        for (rows, _), part in zip(yearly, parts, strict=True):
            whole[rows, : part.shape[1], : part.shape[2]] = part
        sums.append(
            groups.add(np.where(answered[:, None, None], scale[:, None, None] * whole, 0.0))
        )
    combined = History(*sums)
    revisions = fit_revisions(combined, assumptions.shared.ranges.hindsight_bias)
    shift = groups.add(
        np.where(answered, portfolio.shift - scale * paid_to_date, segments["selected"])
    )
    return portfolios, [
        (horizon, np.arange(len(shift)), total.moved(shift))
        for horizon, total in total_ultimates(combined, revisions).items()
    ]


def _add_rows(
    tables: Tables,
    model: str,
    combination: str,
    portfolios: Mapping[Horizon, Portfolio],
    groups: Groups,
    totals: Iterator[Total],
    level: float,
) -> None:
    targets = np.full(len(groups.table) + 1, np.nan)
    for horizon, rows, total in totals:
        portfolio = portfolios[horizon]
        answered, errors = portfolio.answered, _errors_by_class(portfolio)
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


def _errors_by_class(portfolio: Portfolio) -> Floats:
    """Each class's standard error, on its first segment. Its triangles move as one."""
    classes = pd.factorize(portfolio.segments["reserving_class"])[0]
    errors = np.zeros(len(classes))
    first = np.unique(classes, return_index=True)[1]
    errors[first] = np.abs(np.bincount(classes, np.sign(portfolio.scale) * portfolio.std_error))
    return errors


def _margins(
    model: str, portfolio: Portfolio, groups: Groups, targets: Floats, level: float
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
