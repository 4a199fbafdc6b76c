"""The step that compares today's judgement with the prior valuation's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.dropped import NOT_JUDGEMENT, Statement, dropped, restored, statements
from reserving.assumptions.settings import PROJECT_WIDE, READING
from reserving.close.booking.ledger import LEDGER_SECTIONS, draw_up
from reserving.core.amounts import amount, decimals_for
from reserving.core.errors import ReserveFlowError
from reserving.core.findings import Severity, findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.cells import Cells
from reserving.methods.method import Method
from reserving.movement.moved_ages import LeftBehind, left_behind
from reserving.steps.carry.outgrown import slid_tails, stale_overrides
from reserving.steps.develop.triangles import triangles as lay_out
from reserving.steps.estimation import SELECTION_SECTIONS, select_again
from reserving.steps.explain.cashflows import cashflows
from reserving.steps.step import step
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection

_JUDGEMENT = [name for name in Settings.model_fields if name not in NOT_JUDGEMENT]
_NAMED = 4
_ROUNDING = 1e-9
_WHOLE_BOOK = ""


@step(*_JUDGEMENT, "fast_close")
def carried_judgement(
    assumptions: Assumptions,
    cells: Cells,
    triangles: Book,
    selection: tuple[Selection, ...],
    movement: pd.DataFrame | None,
    prior: Prior | None,
    reference: Cells | None,
    methods: Mapping[str, Method],
) -> Result[None]:
    """Findings on judgement that has gone stale, slid to another age, or been dropped."""
    if prior is None:
        return Result(None)
    tables, since = Tables(), prior.valuation_date
    for then, now in common(prior.selections, selection):
        tables.add("findings", *stale_overrides(then, now, assumptions, since))
        tables.add("findings", *slid_tails(then, now, since))
    if prior.assumptions:
        effects = _Effects(assumptions, cells, triangles, selection, reference, methods, movement)
        tables.add("findings", *_dropped(prior, effects))
    return Result(None, tables.collect())


@dataclass(frozen=True)
class _Effects:
    """Works out what today's figures would be with some statements put back."""

    today: Assumptions
    cells: Cells
    book: Book
    selections: tuple[Selection, ...]
    reference: Cells | None
    methods: Mapping[str, Method]
    movements: pd.DataFrame | None

    @cached_property
    def decimals(self) -> int:
        return decimals_for(batch.total(batch.ultimate).max() for batch in self.selections)

    def of(self, gone: Mapping[Statement, list[str]]) -> tuple[str, pd.Series] | None:
        """The figure that one section's statements move, and by how much for each segment."""
        section = next(iter(gone)).section
        if section in LEDGER_SECTIONS:
            name, figure = "net reserve before any margin", self._net_reserve
        elif all("cashflows" in statement.path for statement in gone):
            name, figure = "discounted reserve", self._discounted
        elif section in SELECTION_SECTIONS:
            name, figure = "ultimate", self._ultimates
        else:
            return None
        without, document = figure(self.today.plain), restored(self.today, list(gone))
        change = figure(document).reindex(without.index) - without
        if self.today.former_names:
            # What was stated for a class before a merge or a split may no longer reach it.
            reaching = Assumptions.published(document).patterns_matching
            for statement, segments in gone.items():
                missed = [s for s in segments if statement.pattern not in (None, *reaching(s))]
                change = change.mask(change.index.isin(missed))
        return name, change.mask(change.abs() <= _ROUNDING * without.abs(), 0.0)

    def _selected(self, document: Mapping[str, Any]) -> tuple[Book, tuple[Selection, ...]]:
        if document is self.today.plain and "fast_close" not in document:
            return self.book, self.selections
        # Ultimates that are held would hide the effect.
        closing = {**document.get("fast_close", {}), "hold_ultimates": False}
        stated = Assumptions.published({**document, "fast_close": closing})
        book = lay_out(stated, self.cells).value
        given = {"reference": self.reference, "triangles": book}
        return book, select_again(self.cells, stated, self.methods, **given)

    def _ultimates(self, document: Mapping[str, Any]) -> pd.Series:
        _, selections = self._selected(document)
        return pd.concat(pd.Series(b.total(b.ultimate), b.segments) for b in selections)

    def _net_reserve(self, document: Mapping[str, Any]) -> pd.Series:
        ledger = draw_up(self.book, self.selections, Assumptions.published(document)).value.table
        estimate = ledger.loc[ledger["kind"] != "margin", "net_unpaid"]
        return pd.Series({_WHOLE_BOOK: estimate.sum(min_count=1)})

    def _discounted(self, document: Mapping[str, Any]) -> pd.Series:
        tables = cashflows(Assumptions.published(document), *self._selected(document)).tables
        if (totals := tables.get("cashflow_totals")) is None:
            return pd.Series(dtype=float)
        totals = totals.set_index("segment")
        return totals["present_value"].fillna(totals["unpaid"])


def _dropped(prior: Prior, effects: _Effects) -> Iterator[pd.DataFrame]:
    """Statements that lapsed on their own dates are information. Any other loss is a warning."""
    today, since = effects.today, prior.valuation_date
    try:
        earlier, on_file = (
            None if document is None else Assumptions.published(document).at(since)
            for document in (prior.assumptions, prior.assumptions_on_file)
        )
    except ReserveFlowError as error:
        text = f"The assumptions of {since} cannot be compared with today's. {error}"
        yield findings("judgement_dropped", "warning", text)
        return
    assert earlier is not None
    segments = {name: [name] for name in effects.book.segments.index} | prior.former_names()
    gone = dropped(earlier, today, segments, on_file)
    behind = list(left_behind(prior, earlier, effects.selections))
    yield from _on_ages_that_moved(behind, effects, since)
    told = {(statement, own.segment) for own in behind for statement in own.statements}
    gone = {
        statement: rest
        for statement, losers in gone.items()
        if (rest := [segment for segment in losers if (statement, segment) not in told])
    }
    if not gone:
        return
    lapsed: set[Statement] = set()
    if today.turning_months or earlier.turning_months:
        still_stated = set(gone) - set(dropped(earlier, today.at(since), segments, on_file))
        foreseen = set(dropped(earlier, earlier.at(effects.book.valuation_date), segments))
        lapsed = still_stated | (foreseen - set(dropped(earlier, earlier, segments)))
    groups: defaultdict[tuple[str, bool], dict[Statement, list[str]]] = defaultdict(dict)
    for statement, losers in gone.items():
        groups[statement.section, statement in lapsed][statement] = losers
    for (section, has_lapsed), members in groups.items():
        found = _findings(members, effects, since, "info" if has_lapsed else "warning")
        if section == "treaties" and has_lapsed:
            # A treaty that has expired still covers its origins, so its dates may be a slip.
            advice = " If it still covers its past origins, end it with to_origin instead."
            found = found.assign(severity="warning", message=found["message"] + advice)
        yield found


def _on_ages_that_moved(
    behind: Sequence[LeftBehind], effects: _Effects, since: date
) -> Iterator[pd.DataFrame]:
    """A warning for each segment whose judgement by age was not stated again at today's ages.

    It cannot be put back, so its effect is given together with that of the refit.
    """
    if not behind or effects.movements is None:
        return
    fitted = effects.movements[effects.movements["driver"].isin(("pattern", "tail", "loss_ratio"))]
    changes, stated = -fitted.groupby("segment")["amount"].sum(), list(statements(effects.today))
    for own in behind:
        blocks, ages = (None, *effects.today.patterns_matching(own.segment)), own.grid.age_list
        if any(s.pattern in blocks and s.link_age in ages for s in stated):
            continue
        change = changes.get(own.segment, np.nan)
        size = f"{amount(abs(change), effects.decimals)} {'higher' if change > 0 else 'lower'}"
        text = (
            f"Judgement that was stated at {since} no longer applies, as the triangle's ages have "
            f"moved to {', '.join(map(str, ages[:3]))} months and so on: "
            f"{_listed([str(statement) for statement in own.statements])}. On the pattern and loss "
            f"ratios of {since}, the ultimate would be {size}. State it again at today's ages. "
            "With transactions, data.development_months = 3 keeps the ages from quarter to quarter."
        )
        yield findings("judgement_dropped", "warning", text, own.segment, amount=change)


def _findings(
    gone: Mapping[Statement, list[str]], effects: _Effects, since: date, severity: Severity
) -> pd.DataFrame:
    """For one section: a finding for each segment that lost something, or one for the book."""
    try:
        effect = effects.of(gone)
    except ReserveFlowError:
        effect = "reserve", pd.Series(dtype=float)
    name, changes = effect or ("reserve", pd.Series({_WHOLE_BOOK: 0.0}))
    section = next(iter(gone)).section
    if section in READING and not changes.any():
        # It may have changed how the files were read, which is not done again here.
        changes = changes * np.nan
    lost: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for statement, segments in gone.items():
        if _WHOLE_BOOK in changes.index or section in PROJECT_WIDE:
            place = f' under [segments."{statement.pattern}"]' if statement.pattern else ""
            lost[_WHOLE_BOOK][f"{statement}{place}"] = None
        else:
            for segment in segments:
                lost[segment][str(statement)] = None
    amounts = changes.reindex(list(lost)).to_numpy(dtype=float)
    decimals = effects.decimals
    texts = [
        _text(list(named), since, _effect(name, change, decimals), severity)
        for named, change in zip(lost.values(), amounts, strict=True)
    ]
    owners = [segment or None for segment in lost]
    return findings("judgement_dropped", severity, texts, owners, amount=amounts)


def _effect(figure: str, change: float, decimals: int) -> str:
    if np.isnan(change):
        return "Its effect could not be worked out."
    if change == 0:
        return f"That does not change the {figure}."
    size = amount(abs(change), decimals if round(change, decimals) else decimals_for([change]))
    return f"With it, the {figure} would be {size} {'higher' if change > 0 else 'lower'}."


def _text(named: list[str], since: date, effect: str, severity: Severity) -> str:
    fate = "has lapsed as its dates say" if severity == "info" else "is now gone"
    advice = " If it should still hold, put it back in the assumptions." * (severity == "warning")
    return f"Judgement that was stated at {since} {fate}: {_listed(named)}. {effect}{advice}"


def _listed(named: list[str]) -> str:
    more = f"; and {len(named) - _NAMED} more" if len(named) > _NAMED else ""
    return f"{'; '.join(named[:_NAMED])}{more}"
