"""The expected reinsurer deficit and the 10-10 test, for each cover in the assumptions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.resolution import matches
from reserving.assumptions.sections.risk.covers import DURATION_MATCHED, Cover
from reserving.close.booking.ledger import Ledger
from reserving.close.booking.projected import by_selection
from reserving.close.booking.rows import CLASS, group_numbers
from reserving.close.risk.risk_weights import ranged_segments, source_weights
from reserving.core.arrays import Bools
from reserving.core.findings import findings
from reserving.core.periods import month_end, month_number
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.covers.cash_flows import net_duration
from reserving.ranges.covers.inception import inception_date, interest_rate, months_to_inception
from reserving.ranges.covers.outcomes import Subject, Untestable, new_accidents, with_own_risks
from reserving.ranges.covers.risk_transfer import assess
from reserving.ranges.covers.subjects import Covered, from_the_review, next_year, unpaid_losses
from reserving.ranges.covers.verdict import Remark, judge
from reserving.ranges.model import Chosen
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.steps.step import step
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS


@step("covers", "rollups", "simulation", *DISCOUNT_SECTIONS, views=("risk_transfer",))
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
    tester = _Tester(ledger, segments, selection, list(chain(*ranges)), assumptions)
    for name, cover in settings.covers.items():
        rows.append({"cover": name, "kind": cover.kind, "erd": np.nan})
        for rule, severity, text in tester.test(cover, rows[-1]):
            message = f"covers.{name} {text}"
            tables.add("findings", findings(rule, severity, message, source=assumptions.name))
    tables.add("risk_transfer", pd.DataFrame(rows))
    return Result(None, tables.collect())


@dataclass(frozen=True)
class _Tester:
    ledger: Ledger
    segments: pd.DataFrame
    selections: Sequence[Selection]
    chosen: Sequence[Chosen]
    assumptions: Assumptions

    def test(self, cover: Cover, row: dict[str, Any]) -> Iterator[Remark]:
        """Put a cover's results in its `row`, and yield its findings."""
        named = np.zeros(len(self.segments), dtype=bool)
        for pattern in cover.segments:
            names = self.segments["reserving_class"].items()
            matched = np.array([matches(s, pattern) or matches(c, pattern) for s, c in names])
            named |= matched
            if not matched.any():
                yield (
                    "assumption_unused",
                    "warning",
                    f"names {pattern!r}, which matches no segment.",
                )
        day = self.ledger.valuation_date
        inception = inception_date(cover, day)
        row |= {"segments": int(named.sum()), "inception": pd.Timestamp(inception)}
        if cover.interest_rate != DURATION_MATCHED:
            row["interest_rate"] = cover.interest_rate
        has_begun = months_to_inception(cover, day) < 0
        if has_begun and not cover.prospective:
            text = "is not tested again: today's reserves are not those that it took on."
            yield "cover_before_valuation", "info", f"{text} {_at(inception)}"
            return

        premium, problem = cover.subject_premium or np.nan, ""
        try:
            covered = self._covered(cover, named)
            subject = self._subject(cover, covered)
            premium = subject.premium
            row |= self._figures(cover, covered, subject)
        except Untestable as reason:
            problem = str(reason)
        else:
            yield from _caveats(cover, covered, inception if has_begun else None)
        verdict, remarks = judge(cover, row, premium, problem)
        row |= verdict
        yield from remarks

    def _subject(self, cover: Cover, covered: Covered) -> Subject:
        settings = self.assumptions.shared
        if cover.prospective:
            return new_accidents(cover, next_year(cover, covered), settings.simulation)
        copula = Copula(covered.portfolio.segments, settings.rollups, settings.simulation)
        delay = months_to_inception(cover, self.ledger.valuation_date)
        unpaid = unpaid_losses(cover, covered, copula, delay)
        return with_own_risks(cover, unpaid, settings.simulation)

    def _figures(self, cover: Cover, covered: Covered, subject: Subject) -> dict[str, Any]:
        duration = net_duration(cover, subject)
        rate = interest_rate(cover, duration, self.ledger.valuation_date, self.assumptions)
        figures = assess(cover, subject, rate)
        certain = _with_known_parameters(cover)
        base = (
            figures if certain == cover else assess(certain, self._subject(certain, covered), rate)
        )
        return figures | {
            "interest_rate": rate,
            "duration_years": duration / 12,
            "base_erd": base["erd"],
        }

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
        adjusted = (table["kind"] == "adjustment") & ledger.leading.isin(ledger.leading[rows])
        return Covered(
            Portfolio.of(ranged, self.chosen, "ultimate"),
            named if ledger.is_plain else np.ones(len(ranged), dtype=bool),
            self.selections,
            by_selection(self.selections, weights),
            by_selection(self.selections, priced),
            float(table.loc[adjusted, f"{basis}_unpaid"].sum()),
        )


def _with_known_parameters(cover: Cover) -> Cover:
    """The cover without its timing and parameter risk."""
    severity = cover.severity and cover.severity.model_copy(update={"parameter_cv": 0.0})
    return cover.model_copy(update={"timing_cv": 0.0, "parameter_cv": 0.0, "severity": severity})


def _caveats(cover: Cover, covered: Covered, began: date | None) -> Iterator[Remark]:
    """What a tested cover's figures leave out. `began` is an inception before the valuation."""
    portfolio = covered.portfolio
    fixed = covered.segments & ~portfolio.answered & (portfolio.segments["selected"] != 0)
    if fixed.any() and not cover.prospective:
        text = f"holds {fixed.sum()} segments with no range at their selected reserve."
        yield "cover_incomplete", "warning", text
    if began and (later := from_the_review(cover)):
        text = f"takes its {', '.join(later)} from data that was not known at its inception."
        yield "cover_hindsight", "warning", f"{text} {_at(began)} Or state them as they were then."
    if cover.severity and not cover.payment_pattern:
        text = "is paid as all losses are. A layer pays later, so its deficit is overstated."
        yield "cover_pattern_assumed", "warning", f"{text} Give its payment_pattern."


def _at(inception: date) -> str:
    """Where to find the test on what was known at inception."""
    day = month_end(month_number(inception + timedelta(days=1)) - 1)
    return f"It began on {inception}, so read its row at the last valuation up to {day}."
