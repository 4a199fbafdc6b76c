"""What the terminal shows of a comparison of two versions."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from reserveflow.console.drivers import show_drivers
from reserveflow.console.impact import show_changed_segments, show_changes
from reserveflow.console.ledger_change import print_ledger_movements, show_ledger_change
from reserveflow.console.rows import print_rows
from reserveflow.console.terminal import say, show_table
from reserving.close.comparing.change import LedgerChange
from reserving.core.amounts import amount, decimals_for
from reserving.data.attributes import class_of
from reserving.reports.content.wording import PeriodName
from reserving.steps.what_if import choose_segments
from warehouse.store.comparison import Comparison

_TRUED_UP = ("premium", "paid", "reported", "ultimate", "unpaid")


def show_comparison(
    found: Comparison, patterns: Sequence[str], form: str, period: PeriodName
) -> None:
    """Print what changed between two versions. As CSV or JSON, it is the movements alone."""
    chosen = choose_segments(sorted(set(found.reserves["segment"])), patterns)
    movements, reserves = (f[f["segment"].isin(chosen)] for f in (found.movements, found.reserves))
    ledger = found.ledger
    if ledger and patterns:
        ledger = ledger.only({*chosen, *map(class_of, chosen)})
    if form != "table" and ledger and ledger.has_amounts:
        print_ledger_movements(ledger, form)
        return
    if form != "table":
        rows = movements.assign(origin=movements["origin"].dt.date)
        print_rows(list(rows.columns), list(rows.itertuples(index=False)), form)
        return
    names = (found.before.name, found.after.name)
    say(f"From {names[0]} to {names[1]}\n", "bold")
    ultimates = {"ultimate_before": "prior_ultimate", "ultimate_after": "ultimate"}
    roll = reserves.rename(columns=ultimates).fillna(dict.fromkeys(ultimates.values(), 0.0))
    decimals = decimals_for(roll[list(ultimates.values())].sum())
    if ledger:
        show_changed_segments(roll, [f"ultimate {name}" for name in names], decimals)
        show_ledger_change(ledger, names, period)
    else:
        show_changes(roll, [f"ultimate {name}" for name in names], decimals)
        unpaid = reserves[["unpaid_before", "unpaid_after"]].sum(min_count=1)
        if unpaid.notna().all():
            say("Unpaid went from {} to {}.".format(*(amount(value, decimals) for value in unpaid)))
        say()
        show_drivers(movements, "Change in ultimate", decimals, period=period)
    say()
    _show_true_up(found, reserves, ledger, decimals)
    _show_assumptions(found.assumptions, names)
    if found.others:
        say(f"Also different: {', '.join(found.others)}.")


def _show_true_up(
    found: Comparison, reserves: pd.DataFrame, ledger: LedgerChange | None, decimals: int
) -> None:
    """Say which version is estimated and, at one date, how the actual figures differ from it."""
    is_estimated = {side: reserves[f"estimated_{side}"].eq(True) for side in ("before", "after")}
    for version, estimated in zip((found.before, found.after), is_estimated.values(), strict=True):
        if estimated.any():
            say(
                f"{version.name} is estimated: it was rolled forward from earlier data.\n", "yellow"
            )
    if found.before.valuation_date != found.after.valuation_date:
        return
    for sides in (("before", "after"), ("after", "before")):
        trued = reserves["segment"][is_estimated[sides[0]] & ~is_estimated[sides[1]]]
        if trued.empty:
            continue
        if ledger:
            own = ledger.only({*trued, *map(class_of, trued)})
            totals = [ledger_totals(getattr(own, side)) for side in sides]
        else:
            rows = reserves[reserves["segment"].isin(trued)]
            totals = [
                {n: rows[f"{n}_{side}"].sum(min_count=1) for n in _TRUED_UP} for side in sides
            ]
        lines = [
            (name, amount(was, decimals), amount(now, decimals), amount(now - was, decimals, True))
            for (name, was), now in zip(totals[0].items(), totals[1].values(), strict=True)
            if pd.notna(now - was)
        ]
        if lines:
            show_table(["True-up", "estimated", "actual", "difference"], lines)
            say()


def ledger_totals(ledger: pd.DataFrame) -> dict[str, float]:
    """The gross and net amounts before any margin, which would hide a change in the estimate."""
    rows = ledger[ledger["kind"] != "margin"]
    totals: dict[str, float] = {}
    for basis in ("gross", "net"):
        paid, case, ultimate, unpaid = (
            rows[f"{basis}_{name}"].sum(skipna=False)
            for name in ("paid", "case", "ultimate", "unpaid")
        )
        own = {"paid": paid, "reported": paid + case, "ultimate": ultimate, "unpaid": unpaid}
        totals |= {f"{basis} {name}": total for name, total in own.items()}
    return totals


def _show_assumptions(changed: pd.DataFrame, names: Sequence[str]) -> None:
    if changed.empty:
        say("No assumption changed.")
        return
    columns = ["key", "segment_pattern", "value_before", "value_after", "reason_after"]
    rows = changed[columns].fillna({"reason_after": ""}).fillna("(not set)")
    show_table(["Changed assumption", "segments", *names, "reason"], rows.itertuples(index=False))
