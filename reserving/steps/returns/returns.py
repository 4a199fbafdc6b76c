"""The returns that `returns.make` asks for, all derived from the ledger and its cash flows."""

from __future__ import annotations

from reserving.assumptions import Assumptions
from reserving.close.booking.ledger import Ledger
from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.core.periods import month_number
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.cells import Cells
from reserving.ranges.model import Chosen
from reserving.returns.booked import Booked
from reserving.returns.development.calendar import Calendar, returns_year_end
from reserving.returns.development.class_history import class_history
from reserving.returns.ifrs17.development import ifrs17_development
from reserving.returns.ifrs17.liability import liabilities
from reserving.returns.ifrs17.movement import ifrs17_movements
from reserving.returns.schedule_p import schedule_p
from reserving.returns.solvency_ii import solvency_ii
from reserving.returns.stored import Stored
from reserving.returns.us_gaap import us_gaap
from reserving.steps.returns.caveats import caveats
from reserving.steps.step import step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS

_OWN_SECTIONS = ("solvency_ii", "ifrs17", "schedule_p")
_SECTIONS = (
    *("returns", "mapping", "claims", "treaties", "reinsurance"),
    *("ranges", "rollups", "simulation"),
)
VIEWS = (
    *("solvency_ii", "solvency_ii_segments", "solvency_ii_triangles"),
    *("ifrs17", "ifrs17_movements", "ifrs17_development"),
    *("cost_of_capital", "capital_run_off"),
    *("schedule_p", "schedule_p_totals", "iris_ratios"),
    *("us_gaap", "us_gaap_payout", "us_gaap_reconciliation"),
)


@step(*_SECTIONS, *_OWN_SECTIONS, *DISCOUNT_SECTIONS, views=VIEWS)
def returns(
    assumptions: Assumptions,
    cells: Cells,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
    ledger: Ledger,
    prior: Prior | None,
) -> Result[None]:
    """One step makes them all, so that a project that makes none pays for only one task."""
    settings, tables = assumptions.shared, Tables()
    make = settings.returns.make if settings.returns else ()
    unused = [
        f"[{name}] has no effect until returns.make has {name!r}."
        for name in _OWN_SECTIONS
        if name not in make and getattr(settings, name)
    ]
    tables.add("findings", findings("assumption_unused", "warning", unused, None, assumptions.name))
    year_end = returns_year_end(cells, assumptions)
    if year_end is None:
        return Result(None, tables.collect())
    if ledger.is_mixed:
        raise UsageError(
            f"{assumptions.name}: returns.make needs one reporting currency for the book. "
            "Give it and its rates in [currency]."
        )
    booked = Booked(ledger, triangles, selection, assumptions, tables)
    risk = ReserveRisk(ledger, triangles, selection, ranges, settings)
    calendar = Calendar(year_end, month_number(ledger.valuation_date))
    earlier = prior.stored if prior else ()
    at_year_ends = {
        valuation.valuation_date: Stored.of(valuation, booked, cells)
        for valuation in earlier
        if valuation.valuation_date.month == year_end
    }
    history = class_history(booked, calendar, at_year_ends.values())
    by_line = history.by_line(booked.classes["line"])

    if "solvency_ii" in make:
        solvency_ii(booked, history, risk)
    if "ifrs17" in make:
        closing = liabilities(booked, risk)
        tables.add("ifrs17_development", ifrs17_development(by_line))
        for last in earlier[-1:]:
            opening = at_year_ends.get(last.valuation_date) or Stored.of(last, booked, cells)
            tables.add("ifrs17_movements", ifrs17_movements(booked, closing, opening, calendar))
    if "schedule_p" in make:
        schedule_p(booked, by_line)
    if "us_gaap" in make:
        us_gaap(booked, by_line)
    tables.add("findings", *caveats(booked, cells))
    return Result(None, tables.collect())
