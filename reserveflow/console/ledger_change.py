"""What the terminal shows of a change in the booked reserve, in what-if and in diff."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from reserveflow.console.drivers import show_drivers
from reserveflow.console.rows import print_rows
from reserveflow.console.terminal import say, show_table
from reserving.close.booking.rows import BASES
from reserving.close.comparing.change import LedgerChange
from reserving.core.amounts import amount, decimals_for
from reserving.reports.content.wording import PeriodName

_SHOWN = 20


def print_ledger_movements(change: LedgerChange, form: str) -> None:
    """The movements as CSV or JSON.

    The first four columns are those of any other project, with the class as the `segment` and the
    net change as the `amount`.
    """
    rows = change.movements.sort_values(["reserving_class", "origin"], kind="stable")
    rows = rows.assign(
        segment=rows["reserving_class"], origin=rows["origin"].dt.date, amount=rows["net"]
    )
    columns = [
        "segment",
        "origin",
        "driver",
        "amount",
        "reserving_class",
        "currency",
        "component",
        *BASES,
    ]
    values = rows[columns].astype(object).where(rows[columns].notna(), None)
    print_rows(columns, list(values.itertuples(index=False)), form)


def show_ledger_change(
    change: LedgerChange, names: Sequence[str], period: PeriodName | None = None
) -> None:
    """The net reserve by class on each side, and the change in ultimate by driver."""
    if not change.has_amounts:
        say("The book has several currencies and no rates, so nothing is totalled.")
        return
    sides = (change.before, change.after)
    decimals = decimals_for(rows["net_ultimate"].sum() for rows in sides)
    # Without paid losses there is no unpaid amount, and IBNR is all that can be shown.
    held = "unpaid" if any(rows["net_unpaid"].notna().any() for rows in sides) else "ibnr"
    _show_classes(change, held, names, decimals)

    def went(what: str, totals: Sequence[float]) -> None:
        was, now = (amount(total, decimals) for total in totals)
        say(f"{what} stays at {now}." if was == now else f"{what} went from {was} to {now}.")

    if any((rows["kind"] == "margin").any() for rows in sides):
        estimates = [rows.loc[rows["kind"] != "margin", f"net_{held}"].sum() for rows in sides]
        went("Before management's margin, the estimate", estimates)
    has_gross = all(rows["gross_ultimate"].notna().all() for rows in sides)
    if has_gross:
        went("The gross reserve", [rows[f"gross_{held}"].sum() for rows in sides])
    say()
    show_drivers(
        change.movements, "Change in ultimate", decimals, BASES if has_gross else ["net"], period
    )


def _show_classes(change: LedgerChange, held: str, names: Sequence[str], decimals: int) -> None:
    sums = [
        rows.groupby("reserving_class")[f"net_{held}"].sum()
        for rows in (change.before, change.after)
    ]
    table = pd.concat(sums, axis=1, keys=["before", "after"]).fillna(0.0).sort_index()
    table["change"] = table["after"] - table["before"]
    shown = table[table["change"].abs().rank(ascending=False, method="first") <= _SHOWN]
    lines = list(shown.itertuples())
    if len(rest := table.drop(shown.index)):
        lines.append((f"{len(rest):,} more", *rest.sum()))
    lines.append(("total", *table.sum()))
    currency = next(iter(change.after["reporting_currency"].dropna()), None)
    title = (
        f"Net {'reserve' if held == 'unpaid' else 'IBNR'}{f' in {currency}' if currency else ''}"
    )
    texts = [
        (name, amount(before, decimals), amount(after, decimals), amount(moved, decimals, True))
        for name, before, after, moved in lines
    ]
    show_table([title, *names, "change"], texts, total=True)
