"""A line or two on what each step found, for the run's log in Prefect's UI."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from reserving.core.amounts import amount, decimals_for
from reserving.core.findings import describe, summarise
from reserving.core.results import Result
from reserving.core.shell import printable

STORY = logging.getLogger("reserveflow.story")
_NAMED = 6
_LONGEST_FINDING = 600


def tell_step(name: str, result: Result[Any], reused: bool) -> None:
    """Log a step's main result, then one example of each rule that it warns of."""
    if not STORY.isEnabledFor(logging.INFO):
        return
    sentences = " ".join(_headlines(name, result)) or "Nothing to report."
    STORY.info(printable(f"{name}{' (reused)' * reused}: {sentences}"))
    if len(found := result.tables.get("findings", pd.DataFrame())):
        for row in summarise(found).itertuples():
            if row.severity != "info":
                more = f" (and {row.count - 1:,} more)" * (row.count > 1)
                STORY.warning(printable(f"[{row.rule}] {describe(row)[:_LONGEST_FINDING]}{more}"))


def _headlines(name: str, result: Result[Any]) -> Iterator[str]:
    tables = {table: rows for table, rows in result.tables.items() if len(rows)}
    found = tables.pop("findings", None)
    told = [tell(tables[table]) for table, tell in _OF_TABLES.items() if table in tables]
    if name in _OF_STEPS:
        yield _OF_STEPS[name](result.value)
    elif told:
        yield from told
    elif tables:
        sizes = (f"{table} ({_count(len(rows), 'row')})" for table, rows in tables.items())
        yield f"Worked out {', '.join(sizes)}."
    if found is not None:
        warnings = int((found["severity"] != "info").sum())
        counts = {"warning": warnings, "note": len(found) - warnings}
        yield f"{' and '.join(_count(n, noun) for noun, n in counts.items() if n)}."


def _data(data: Any) -> str:
    origins = data.cells["origin"]
    return (
        f"Read {_count(len(data.cells), 'cell')} in {_count(len(data.segments), 'segment')} at "
        f"{data.valuation_date}, with origins from {origins.min():%Y-%m} to {origins.max():%Y-%m}."
    )


def _prior(prior: Any) -> str:
    if prior is None:
        return "There is no earlier valuation, so there will be no movement."
    return f"The movement will be measured from {prior.valuation_date}."


def _averages(averages: pd.DataFrame) -> str:
    return f"Compared {_count(averages['average'].nunique(), 'average')} of the link ratios."


def _diagnostics(tests: pd.DataFrame) -> str:
    passed = tests["passed"].dropna().astype(bool)
    return f"{passed.sum():,} of {len(passed):,} tests of the chain ladder's assumptions pass."


def _emergence(rows: pd.DataFrame) -> str:
    compared = rows.dropna(subset="difference")
    parts = (
        f"{measure} in {(own > 0).sum():,} of {_count(len(own), 'origin')}"
        for measure, own in compared.groupby("measure")["difference"]
    )
    return f"Losses came in above expected: {_listed(parts) or 'none could be compared'}."


def _cashflows(totals: pd.DataFrame) -> str:
    return f"Mean time to payment, in years: {_span(totals['duration_years'], '.1f')}."


def _ranges(ranges: pd.DataFrame) -> str:
    chosen = ranges[ranges["is_chosen"].eq(True) & (ranges["horizon"] == "ultimate")]
    shares = chosen["std_error"] / chosen["mean"].where(chosen["mean"] > 0)
    return f"Standard error as a share of the reserve: {_span(shares, '.1%')}."


def _span(values: pd.Series, form: str) -> str:
    known = values.dropna()
    ends = dict.fromkeys(format(end, form) for end in (known.min(), known.max()))
    return " to ".join(ends) if len(known) else "none"


def _tails(tails: pd.DataFrame) -> str:
    chosen = tails.loc[tails["selected"].astype(bool), "factor"]
    return f"Selected tail factors: {_span(chosen, '.4f')}."


def _estimates(estimates: pd.DataFrame) -> str:
    methods = estimates["method"].unique()
    return f"Projected by {_count(len(methods), 'method')}: {_listed(methods)}."


def _selections(selections: pd.DataFrame) -> str:
    methods = selections.loc[selections["weight"] > 0, "method"].unique()
    return f"The selected ultimates rest on {_listed(methods) or 'stated amounts'}."


def _ledger(ledger: pd.DataFrame) -> str:
    totals = ledger[["net_ultimate", "net_ibnr", "net_unpaid"]].sum(min_count=1).dropna()
    decimals = decimals_for(totals)
    parts = (f"{name.removeprefix('net_')} {amount(v, decimals)}" for name, v in totals.items())
    return f"Booked, net: {', '.join(parts)}."


def _ledger_movements(movements: pd.DataFrame) -> str:
    drivers = movements.groupby("driver")["net"].sum()
    decimals = decimals_for(drivers)
    largest = drivers[drivers.round(decimals) != 0].sort_values(key=abs, ascending=False)
    parts = _listed(f"{name} {amount(v, decimals, True)}" for name, v in largest.items())
    return (
        f"The net ultimate moved by {amount(drivers.sum(), decimals, True)}{parts and ': '}{parts}."
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:_NAMED]) + f" and {len(every) - _NAMED} more" * (len(every) > _NAMED)


_OF_STEPS: dict[str, Callable[[Any], str]] = {
    "ingest": _data,
    "recall": _prior,
    "validate": lambda _: "The data has no critical finding.",
    "check": lambda _: "The results add up.",
}
_OF_TABLES: dict[str, Callable[[pd.DataFrame], str]] = {
    "tails": _tails,
    "average_reserves": _averages,
    "diagnostics": _diagnostics,
    "actual_vs_expected": _emergence,
    "cashflow_totals": _cashflows,
    "ranges": _ranges,
    "estimates": _estimates,
    "selections": _selections,
    "ledger": _ledger,
    "ledger_movements": _ledger_movements,
}
"""Amounts are told only from the ledger, where they are of one currency and can be added."""
