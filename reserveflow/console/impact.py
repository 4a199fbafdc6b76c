"""What the terminal shows of a what-if."""

from __future__ import annotations

import pandas as pd

from reserveflow.console.drivers import show_drivers
from reserveflow.console.ledger_change import print_ledger_movements, show_ledger_change
from reserveflow.console.returns import show_returns_tried
from reserveflow.console.rows import print_rows
from reserveflow.console.selections import show_selections
from reserveflow.console.summary import show_findings
from reserveflow.console.terminal import say, show_table
from reserving.core.amounts import amount, decimals_for
from tasks.services.what_if import Trial

_SHOWN = 20


def show_impact(trial: Trial, form: str) -> None:
    """Print the effect. As CSV or JSON, it is the movements alone."""
    movements, roll = trial.tables["movements"], trial.tables["roll_forward"]
    if form != "table" and trial.ledger and trial.ledger.has_amounts:
        print_ledger_movements(trial.ledger, form)
        return
    if form != "table":
        ordered = movements.sort_values(["segment", "origin"], kind="stable")
        rows = ordered.assign(origin=ordered["origin"].dt.date)
        print_rows(list(rows.columns), list(rows.itertuples(index=False)), form)
        return
    if trial.selections:
        show_selections(trial.selections)
    version = trial.version
    say(
        f"Against {version.valuation_date} version {version.version}. Nothing is published.", "bold"
    )
    say()
    decimals = decimals_for(roll[["prior_ultimate", "ultimate"]].sum())
    headings = ["published ultimate", "what-if ultimate"]
    if trial.ledger:
        show_changed_segments(roll, headings, decimals)
        show_ledger_change(trial.ledger, ["published", "what-if"])
    else:
        show_changes(roll, headings, decimals)
        say()
        show_drivers(movements, "Change in ultimate", decimals)
    show_returns_tried(trial.returns)
    findings = trial.tables.get("findings")
    if findings is not None and (findings["rule"] == "rolled_forward").any():
        say("That version is estimated. A change in its estimated losses shows as experience.")
    if findings is not None and len(warnings := findings.query("severity != 'info'")):
        say()
        show_findings(warnings)
    if not trial.same_code:
        say("That version was made by other code, whose effect is included above.", "yellow")


def show_changed_segments(roll: pd.DataFrame, headings: list[str], decimals: int) -> None:
    """The segments that moved most. They are unlike, so there is no total."""
    table = roll.groupby("segment")[["prior_ultimate", "ultimate"]].sum()
    table["change"] = table["ultimate"] - table["prior_ultimate"]
    moved = table[table["change"].round(decimals) != 0]
    if moved.empty:
        return
    shown = moved[moved["change"].abs().rank(ascending=False, method="first") <= _SHOWN]
    rows = [
        (name, amount(before, decimals), amount(after, decimals), amount(change, decimals, True))
        for name, before, after, change in shown.itertuples()
    ]
    show_table(["segment, in its own currency", *headings, "change"], rows)
    if len(moved) > len(shown):
        say(f"{len(moved) - len(shown):,} more segments moved.")
    say()


def show_changes(roll: pd.DataFrame, headings: list[str], decimals: int) -> None:
    """Print `prior_ultimate` beside `ultimate` where they differ most, and their totals."""
    key = "segment" if roll["segment"].nunique() > 1 else "origin"
    years = roll["origin"].nunique() > 1 and (roll["origin"].dt.month == 1).all()
    table = roll.assign(
        origin=roll["origin"].dt.strftime("%Y" if years else "%Y-%m"),
        change=roll["ultimate"] - roll["prior_ultimate"],
    )
    table = table.groupby(key)[["prior_ultimate", "ultimate", "change"]].sum()
    shown = table[table["change"].abs().rank(ascending=False, method="first") <= _SHOWN]
    lines = list(shown.itertuples())
    if len(rest := table.drop(shown.index)):
        lines.append((f"{len(rest):,} more", *rest.sum()))
    lines.append(("total", *table.sum()))
    show_table(
        [key, *headings, "change"],
        [
            (
                name,
                amount(before, decimals),
                amount(after, decimals),
                amount(change, decimals, True),
            )
            for name, before, after, change in lines
        ],
        total=True,
    )
