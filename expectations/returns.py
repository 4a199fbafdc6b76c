"""That each return reconciles to the booked reserve. A failure is a fault of ours."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from expectations.rules import between
from expectations.runner import run_rules
from reserving.close.booking.rows import CLASS, group_numbers, is_of_family
from reserving.core.findings import combine

_TOLERANCE = 1e-9
"""Sums must tie to this share of the ledger's ultimates, and of the amounts that they add."""
_LINE = ["company", "line"]

_Tables = Mapping[str, pd.DataFrame]
_Terms = tuple[pd.DataFrame, pd.Series | float]
"""Some rows, and an amount for each."""
_Identity = tuple[str, list[str], list[_Terms]]
"""An identity in words, the keys by which it holds, and terms that add to zero for each key."""


def check_returns(tables: _Tables) -> pd.DataFrame:
    """A critical finding for each identity of a return that fails."""
    gaps = largest_gaps(tables)
    message = "In {return_name}, it is not so that {identity}."
    rule = between("return_does_not_reconcile", "critical", message, "gap", high=_TOLERANCE)
    return run_rules(gaps, [rule]) if len(gaps) else combine([])


def largest_gaps(tables: _Tables) -> pd.DataFrame:
    """Each identity's largest gap, as a share of the amounts. Unknown amounts are passed over."""
    checks = {
        "solvency_ii": _solvency_ii,
        "ifrs17": _ifrs17,
        "schedule_p": _schedule_p,
        "us_gaap": _us_gaap,
    }
    size = float(tables["ledger"]["net_ultimate"].abs().sum()) or 1.0
    found = [
        (name, identity, _gap(keys, terms, size))
        for name, identities in checks.items()
        if name in tables
        for identity, keys, terms in identities(tables)
    ]
    return pd.DataFrame(found, columns=["return_name", "identity", "gap"])


def _gap(keys: list[str], terms: list[_Terms], size: float) -> float:
    amounts = np.concatenate([np.zeros(len(rows)) + np.asarray(own) for rows, own in terms])
    group = np.zeros(len(amounts), dtype=np.int64)
    if keys:
        group = group_numbers(pd.concat([rows[keys] for rows, _ in terms]), keys)
    gaps = np.abs(np.bincount(group, amounts)) / (size + np.bincount(group, np.abs(amounts)))
    return float(np.nan_to_num(gaps).max(initial=0.0))


def _ties_to_ledger(tables: _Tables, rows: pd.DataFrame, keys: list[str]) -> _Identity:
    ledger = tables["ledger"]
    terms: list[_Terms] = [
        (ledger, ledger["net_unpaid"].fillna(0.0)),
        (rows, -rows["booked"].fillna(0.0)),
    ]
    return "its booked reserve is the ledger's", keys, terms


def _expected_payments(tables: _Tables, rows: pd.DataFrame, value: str) -> Iterator[_Identity]:
    ledger = tables["ledger"]
    estimate = ledger[ledger["kind"] != "margin"]
    yield _ties_to_ledger(tables, rows, CLASS)
    for basis, name in (("gross", "gross_undiscounted"), ("net", "undiscounted")):
        terms: list[_Terms] = [(estimate, estimate[f"{basis}_unpaid"]), (rows, -rows[name])]
        yield f"the {basis} payments are the ledger's reserve without its margin", CLASS, terms
    left = rows["booked"] - rows["margin"] - rows["discount"] - rows[value]
    yield f"the booked reserve less margin and discount is {value}", CLASS, [(rows, left)]


def _solvency_ii(tables: _Tables) -> Iterator[_Identity]:
    rows, latest = tables["solvency_ii"], _latest(tables["solvency_ii_triangles"])
    yield from _expected_payments(tables, rows, "best_estimate")
    terms: list[_Terms] = [(rows, rows["undiscounted"]), (latest, -latest["net_best_estimate"])]
    yield "the triangle's latest diagonal is the undiscounted best estimate", ["company"], terms
    if (years := tables.get("capital_run_off")) is not None:
        years = years[years["return_name"] == "solvency_ii"]
        terms = [(rows, rows["risk_margin"]), (years, -years["present_value"])]
        yield "the yearly costs of capital add to the risk margin", CLASS, terms


def _ifrs17(tables: _Tables) -> Iterator[_Identity]:
    rows, latest = tables["ifrs17"], _latest(tables["ifrs17_development"])
    yield from _expected_payments(tables, rows, "present_value")
    terms: list[_Terms] = [
        (rows, rows["undiscounted"] - rows["ulae"]),
        (latest, -latest["net_unpaid"]),
    ]
    yield "the development table ends at the undiscounted claims", _LINE, terms
    if (moved := tables.get("ifrs17_movements")) is None:
        return
    is_closing = moved["item"] == "closing"
    for name in ("present_value", "risk_adjustment", "liability"):
        terms = [(moved, moved[name].fillna(0.0) * np.where(is_closing, -1, 1))]
        yield f"the movements of {name} add up", [*CLASS, "reinsurance"], terms
        for basis, column in (("gross", f"gross_{name}"), ("net", name)):
            closing = moved[is_closing & (moved["reinsurance"] == basis)]
            terms = [(rows, rows[column]), (closing, -closing[name])]
            yield f"the movements close at {column}", CLASS, terms


def _schedule_p(tables: _Tables) -> Iterator[_Identity]:
    totals, latest = tables["schedule_p_totals"], _latest(tables["schedule_p"])
    yield _ties_to_ledger(tables, totals, [])
    yield _ulae_is_the_ledgers(tables, totals)
    terms: list[_Terms] = [
        (latest, latest["incurred"] - latest["paid"]),
        (totals, totals["ulae"] - totals["booked"]),
    ]
    yield "Part 2 less Part 3, with ULAE, is the booked reserve", _LINE, terms


def _us_gaap(tables: _Tables) -> Iterator[_Identity]:
    totals, latest = tables["us_gaap_reconciliation"], _latest(tables["us_gaap"])
    yield _ties_to_ledger(tables, totals, [])
    yield _ulae_is_the_ledgers(tables, totals)
    terms: list[_Terms] = [
        (latest, latest["incurred"] - latest["paid"]),
        (totals, totals["earlier_years"] + totals["ulae"] - totals["booked"]),
    ]
    yield "incurred less paid, with earlier years and ULAE, is the booked reserve", _LINE, terms
    ledger = tables["ledger"]
    terms = [(ledger, ledger["gross_unpaid"]), (totals, -totals["gross_liability"])]
    yield "the gross liability is the ledger's", [], terms


def _ulae_is_the_ledgers(tables: _Tables, totals: pd.DataFrame) -> _Identity:
    ulae = tables["ledger"][is_of_family(tables["ledger"]["component"], "ulae")]
    return "its ULAE is the ledger's", [], [(ulae, ulae["net_unpaid"]), (totals, -totals["ulae"])]


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["year_end"] == rows["year_end"].max()]
