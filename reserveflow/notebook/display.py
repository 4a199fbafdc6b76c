"""How a review in memory shows itself, as text and in Jupyter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape

import pandas as pd

from reserveflow.notebook.reading import NOT_CHECKED
from reserveflow.notebook.wide import labelled
from reserving.core.amounts import amount, decimals_for
from reserving.core.findings import describe
from reserving.core.findings import summarise as by_rule

View = Callable[[str], pd.DataFrame]
_ROWS_SHOWN = 20
_WARNINGS_SHOWN = 5
_AMOUNTS = {
    "paid": "Paid",
    "reported": "Reported",
    "ultimate": "Ultimate",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
}
_BOOKED = {
    "gross_unpaid": "Gross unpaid",
    "ceded_unpaid": "Ceded unpaid",
    "net_ibnr": "Net IBNR",
    "net_unpaid": "Net unpaid",
}


@dataclass(frozen=True)
class Summary:
    """Tables of amounts by their titles, and the warnings that matter most."""

    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def summarise(title: str, view: View, findings: pd.DataFrame, is_close: bool) -> Summary:
    """The reserves by origin, or by segment. A close has the ledger's amounts by class, since
    its segments may be gross and net of each other, or in different currencies.
    """
    segments, reserves = view("segments"), view("reserves")
    if is_close:
        table = _sums(view("ledger"), "reserving_class", _BOOKED)
    else:
        table = _sums(reserves, "origin" if len(segments) == 1 else "segment", _AMOUNTS)
        if len(segments) == 1:
            table.index = pd.Index(labelled(table.index, segments.iloc[0]))
    sizes = reserves["unpaid"].fillna(reserves["ibnr"]).groupby(reserves["segment"]).sum()
    rules = by_rule(findings[findings["severity"] != "info"], sizes)
    warnings = [describe(row) for row in rules.head(_WARNINGS_SHOWN).itertuples()]
    if (more := int(rules["count"].sum()) - len(warnings)) > 0:
        warnings.append(f"There are {more:,} more in .findings.")
    return Summary({title: _with_total(table, largest_first=len(segments) > 1)}, warnings)


def with_change(summary: Summary, view: View, is_close: bool) -> Summary:
    """A what-if's summary also has the change in ultimate by driver."""
    name, column = ("ledger_movements", "net") if is_close else ("movements", "amount")
    drivers = _sums(view(name), "driver", {column: "Change"}, sort=False)
    drivers = _with_total(drivers[drivers.any(axis=1)], largest_first=False)
    title = f"Change in {'net ' * is_close}ultimate from the original review"
    return replace(summary, tables={**summary.tables, title: drivers})


def as_text(summary: Summary) -> str:
    tables = [f"{title}\n{_formatted(t).to_string()}" for title, t in summary.tables.items()]
    warnings = "\n".join(f"Warning: {text}" for text in summary.warnings)
    return "\n\n".join(filter(None, [*tables, warnings, NOT_CHECKED]))


def as_html(summary: Summary) -> str:
    """Users' text is escaped, and the class names stop Jupyter from reading $ as mathematics."""
    parts = [
        f"<h4>{escape(title)}</h4>{_formatted(table).to_html(border=0)}"
        for title, table in summary.tables.items()
    ]
    if summary.warnings:
        items = "".join(f"<li>{escape(text)}</li>" for text in summary.warnings)
        parts.append(f"<p><b>Warnings</b></p><ul>{items}</ul>")
    parts.append(f"<p><i>{escape(NOT_CHECKED)}</i></p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _sums(rows: pd.DataFrame, by: str, headings: dict[str, str], sort: bool = True) -> pd.DataFrame:
    """A sum that lacks any of its parts is blank, so that it is not taken for the whole."""
    table = rows.groupby(by, sort=sort)[list(headings)].sum(skipna=False).rename(columns=headings)
    return (table.dropna(axis=1, how="all") if len(table) else table).rename_axis(None)


def _with_total(table: pd.DataFrame, largest_first: bool) -> pd.DataFrame:
    parts = [table]
    if largest_first and len(table.columns):
        table = table.sort_values(table.columns[-1], ascending=False)
        rest = table.iloc[_ROWS_SHOWN:]
        parts = [table.iloc[:_ROWS_SHOWN]]
        if len(rest):
            parts.append(rest.sum(skipna=False).to_frame(f"{len(rest):,} more").T)
    return pd.concat([*parts, table.sum(skipna=False).to_frame("Total").T])


def _formatted(table: pd.DataFrame) -> pd.DataFrame:
    decimals = decimals_for(table.to_numpy().ravel())
    return table.map(lambda value: amount(value, decimals))
