"""The expected reinsurer deficit and the 10-10 test, for each cover in the assumptions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.resolution import matches
from reserving.assumptions.sections.covers import Cover
from reserving.close.ledger import Ledger
from reserving.close.projected import by_selection
from reserving.close.risk_weights import ranged_segments, source_weights
from reserving.close.rows import CLASS, group_numbers
from reserving.core.arrays import Bools
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.covers.risk_transfer import ERD_THRESHOLD, assess
from reserving.ranges.covers.subjects import Covered, Untestable, next_year_losses, unpaid_losses
from reserving.ranges.model import Chosen
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.steps.step import step
from reserving.valuation.selection import Selection


@step("covers", "rollups", "simulation", views=("risk_transfer",))
def risk_transfer(
    assumptions: Assumptions,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
    ledger: Ledger,
) -> Result[None]:
    settings, tables, rows = assumptions.shared, Tables(), []
    if not settings.covers:
        return Result(None)
    segments = describe_segments(triangles, selection)
    tester = _Tester(ledger, segments, selection, list(chain(*ranges)), settings)
    for name, cover in settings.covers.items():
        rows.append({"cover": name, "kind": cover.kind, "interest_rate": cover.interest_rate})
        for rule, text in tester.test(cover, rows[-1]):
            message = f"covers.{name} {text}"
            tables.add("findings", findings(rule, "warning", message, source=assumptions.name))
    tables.add("risk_transfer", pd.DataFrame(rows))
    return Result(None, tables.collect())


@dataclass(frozen=True)
class _Tester:
    ledger: Ledger
    segments: pd.DataFrame
    selections: Sequence[Selection]
    chosen: Sequence[Chosen]
    settings: Settings

    def test(self, cover: Cover, row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        """Put a cover's results in its `row`, and yield the rule and text of each warning."""
        named = np.zeros(len(self.segments), dtype=bool)
        for pattern in cover.segments:
            names = self.segments["reserving_class"].items()
            matched = np.array([matches(s, pattern) or matches(c, pattern) for s, c in names])
            named |= matched
            if not matched.any():
                yield "assumption_unused", f"names {pattern!r}, which matches no segment."
        row |= {"segments": int(named.sum()), "erd": np.nan}
        try:
            covered = self._covered(cover, named)
            portfolio, simulation = covered.portfolio, self.settings.simulation
            if cover.prospective:
                subject = next_year_losses(cover, covered, simulation.draws)
            else:
                copula = Copula(portfolio.segments, self.settings.rollups, simulation)
                subject = unpaid_losses(covered, copula)
            row |= assess(cover, subject)
            if np.isnan(row["erd"]):
                raise Untestable("its premium can have no positive present value. Check its swing")
        except Untestable as reason:
            yield "cover_not_tested", f"is not tested: {reason}."
            return
        fixed = covered.segments & ~portfolio.answered & (portfolio.segments["selected"] != 0)
        if fixed.any() and not cover.prospective:
            text = f"holds {fixed.sum()} segments with no range at their selected reserve."
            yield "cover_incomplete", text
        erd, error = row["erd"], row["erd_sampling_error"]
        if not row["passes_erd"]:
            text = f"has an expected reinsurer deficit of {erd:.2%}, not above {ERD_THRESHOLD:.0%}."
            yield "risk_transfer_failed", text
        if abs(erd - ERD_THRESHOLD) < 2 * error:
            text = "is within two sampling errors of the threshold. Raise simulation.draws."
            yield "risk_transfer_borderline", text

    def _covered(self, cover: Cover, named: Bools) -> Covered:
        """The rows of the ledger that the named segments are behind, gross or net."""
        ledger, basis = self.ledger, cover.subject_basis
        table, sources, row = ledger.table, ledger.sources, ledger.sources["row"].to_numpy()
        if not named.any():
            raise Untestable(f"it has no segments. They are named like {self.segments.index[0]}")
        if ledger.is_mixed:
            raise Untestable("the book has several currencies and no rates")
        rows = np.isin(table.index, row[sources["segment"].isin(self.segments.index[named])])
        needed = [("ultimate", f"has no {basis} losses"), ("unpaid", "lacks paid losses")]
        for amount, problem in needed[: 1 if cover.prospective else 2]:
            if (lacking := rows & table[f"{basis}_{amount}"].isna()).any():
                raise Untestable(f"{ledger.leading[lacking].min()} {problem}")
        ranged = ranged_segments(ledger, self.segments, basis, None if ledger.is_plain else rows)
        weights = source_weights(ledger, basis) * rows[row]
        origin = group_numbers(table, [*CLASS, "origin"])[row]
        priced = np.isin(origin, origin[(sources["premium"] > 0) & (weights != 0)])
        return Covered(
            Portfolio.of(ranged, self.chosen, "ultimate"),
            named if ledger.is_plain else np.ones(len(ranged), dtype=bool),
            self.selections,
            by_selection(self.selections, weights),
            by_selection(self.selections, priced),
        )
