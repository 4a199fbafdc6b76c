"""Figures that have to agree: two rows for a cell, premiums, printed columns and the ledger."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from expectations.rules import Check, between, cell_names, never
from reserving.assumptions import Assumptions
from reserving.assumptions.sections.inputs.checks import LEDGER_AMOUNTS, ControlTotal
from reserving.core.errors import UsageError
from reserving.data.attributes import SALVAGE
from reserving.data.cells import Cells

_SLACK = 1e-6
_OVERLAPS = [
    never(
        "conflict",
        "critical",
        "{cell}: {measure} is {amount:,.12g} here and {used:,.12g} in {other}, which has the same "
        "date. Keep one. If they are different segments, set data.columns.segment, or a segment "
        "for each file under [data.files]. If they are different measures, set each file's "
        "measure there. To choose among sheets, set data.sheets. If they are gross and net, or "
        "losses and ALAE, set data.components = true.",
        "conflict",
    ),
    never("duplicate", "warning", "{cell} repeats {other}, and was counted once.", "duplicate"),
]
_MOVEMENTS = [
    never(
        "movements_missing",
        "critical",
        "{cell}: movements for {months:.0f} months before this one are missing, so the total to "
        "date is unknown. Add them, or an earlier cumulative file, or correct the dates.",
        "missing",
    ),
    never(
        "movements_overlap",
        "critical",
        "{cell}: this movement overlaps an earlier cumulative amount. Remove one of them.",
        "overlap",
    ),
    never(
        "movements_start_late",
        "warning",
        "{cell}: nothing is known of the first {months:.0f} months, which were taken as nil.",
        "late",
    ),
]
_NET_PREMIUM = between(
    "net_premium",
    "warning",
    "{origin:%Y-%m}: direct premium of {premium_direct:,.12g} less {premium_ceded:,.12g} ceded "
    "is not the net premium of {premium:,.12g}, which was used.",
    "excess",
    high=_SLACK,
)
_REPORTED_PARTS = between(
    "reported_parts",
    "warning",
    "{cell}: paid of {paid:,.12g} plus case of {case:,.12g} is not the reported amount of "
    "{reported:,.12g}, which was used.",
    "excess",
    high=_SLACK,
)
_PRINTED = between(
    "printed_development",
    "warning",
    "{cell}: Part 2 prints {span}-year development of {shown:,.12g}, but its columns give "
    "{actual:,.12g}. One of the figures may be mistyped.",
    "excess",
    high=_SLACK,
)


def checks(data: Cells, assumptions: Assumptions) -> Iterator[Check]:
    yield on_extra(data, "overlaps", _overlaps), _OVERLAPS
    yield on_extra(data, "incremental_gaps", _movements), _MOVEMENTS
    yield on_extra(data, "premiums", partial(_premiums, assumptions)), [_NET_PREMIUM]
    yield on_extra(data, "printed_development", partial(_printed, assumptions)), [_PRINTED]
    yield on_extra(data, "reported_parts", partial(_parts, assumptions)), [_REPORTED_PARTS]
    yield _control_totals(data, assumptions)


def on_extra(data: Cells, name: str, prepare: Callable[[pd.DataFrame], Any]) -> pd.DataFrame:
    """The rows to check from something that only some data has."""
    return prepare(data.extras[name]) if name in data.extras else pd.DataFrame()


def _overlaps(overlaps: pd.DataFrame) -> pd.DataFrame:
    rows = overlaps[overlaps["kind"] != "restated"].rename(columns={"source": "other"})
    rows = rows.drop_duplicates(["kind", "segment", "origin", "age_months", "file", "row"])
    return rows.assign(
        cell=cell_names(rows),
        conflict=rows["kind"] == "conflict",
        duplicate=rows["kind"] == "duplicate",
    )


def _movements(gaps: pd.DataFrame) -> pd.DataFrame:
    return gaps.assign(
        cell=cell_names(gaps),
        missing=gaps["certain"] & (gaps["months"] > 0),
        overlap=gaps["months"] < 0,
        late=~gaps["certain"],
    )


def _beyond_rounding(rows: pd.DataFrame, gap: pd.Series, assumptions: Assumptions) -> pd.Series:
    rounding = np.zeros(len(rows))
    for members, settings in assumptions.groups(rows["segment"].tolist()):
        rounding[members] = settings.checks.rounding
    return gap.abs() / rows["scale"] - rounding


def _premiums(assumptions: Assumptions, premiums: pd.DataFrame) -> pd.DataFrame:
    gap = premiums["premium_direct"] - premiums["premium_ceded"] - premiums["premium"]
    return premiums.assign(excess=_beyond_rounding(premiums, gap, assumptions))


def _parts(assumptions: Assumptions, parts: pd.DataFrame) -> pd.DataFrame:
    gap = parts["paid"] + parts["case"] - parts["reported"]
    return parts.assign(cell=cell_names(parts), excess=_beyond_rounding(parts, gap, assumptions))


def _printed(assumptions: Assumptions, printed: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat(
        printed.assign(span=span, shown=printed[name], actual=printed["carried"] - printed[before])
        for span, name, before in (
            ("one", "one_year", "one_year_before"),
            ("two", "two_year", "two_years_before"),
        )
    ).dropna(subset=["shown", "actual"], ignore_index=True)
    gap = rows["shown"] - rows["actual"]
    return rows.assign(cell=cell_names(rows), excess=_beyond_rounding(rows, gap, assumptions))


def _control_totals(data: Cells, assumptions: Assumptions) -> Check:
    """Each ledger total of the valuation date against the sum of the segments that it covers."""
    scopes = [("*", total) for total in assumptions.shared.checks.control_totals]
    for pattern in assumptions.patterns:
        own = assumptions.for_segment(pattern).checks.control_totals
        scopes += [(pattern, total) for total in own if ("*", total) not in scopes]
    records = []
    for scope, total in scopes:
        if total.valuation_date != data.valuation_date:
            continue
        pattern = scope if total.segments == "*" else total.segments
        covered = _covered(data.segments, pattern, total, assumptions.name)
        names = covered["segment"].tolist()
        cells = data.cells[data.cells["segment"].isin(names)]
        latest = cells.groupby(["segment", "origin"]).last()
        latest["case"] = latest["reported"] - latest["paid"]
        if total.component is None:
            salvage = covered["segment"][covered["component"] == SALVAGE]
            is_salvage = latest.index.get_level_values("segment").isin(salvage)
            latest.loc[is_salvage, ["paid", "reported", "case", "carried"]] *= -1
        segment = names[0] if len(names) == 1 else None
        for name in LEDGER_AMOUNTS:
            if (ledger := getattr(total, name)) is not None:
                found = latest[name].sum()
                excess = abs(found - ledger) - total.tolerance
                records.append((segment, pattern, name, ledger, found, found - ledger, excess))
    columns = ["segment", "pattern", "measure", "ledger", "found", "difference", "excess"]
    rows = pd.DataFrame(records, columns=columns).assign(source=assumptions.name)
    message = (
        "{measure} for the segments {pattern!r} totals {found:,.2f}, but the ledger has "
        "{ledger:,.2f} ({difference:+,.2f}). Correct the data or checks.control_totals."
    )
    return rows, [between("control_total", "critical", message, "excess", high=_SLACK)]


def _covered(segments: pd.DataFrame, pattern: str, total: ControlTotal, file: str) -> pd.DataFrame:
    """The segments that a control total is of. They may not mix gross and net, or currencies."""
    rows = segments.assign(reinsurance=segments["reinsurance"].fillna("net"))
    matches = [
        any(name == pattern or fnmatchcase(name, pattern) for name in names)
        for names in zip(rows["segment"], rows["reserving_class"], strict=True)
    ]
    rows = rows[matches]
    for name in ("component", "reinsurance", "currency"):
        if (wanted := getattr(total, name)) is not None:
            rows = rows[rows[name].str.casefold() == wanted.casefold()]
    for name in ("reinsurance", "currency"):
        if len(kinds := sorted(rows[name].dropna().unique())) > 1:
            raise UsageError(
                f"{file}: checks.control_totals for {pattern!r} would add {' and '.join(kinds)} "
                f'amounts together. Say which it is of, as in {name} = "{kinds[0]}".'
            )
    return rows
