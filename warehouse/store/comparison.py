"""Any two published versions side by side, from what they stored. Nothing is refitted."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.comparing.change import LedgerChange
from reserving.close.comparing.published import Published
from reserving.core.arrays import ignore_float_warnings
from reserving.data.attributes import completed
from reserving.data.book import Book, cell_keys
from reserving.data.cells import Cells
from reserving.data.estimated import actual_cells
from reserving.data.measures import LOSSES
from reserving.movement.regrouping.prior import regroup_prior
from reserving.steps.explain.movement import compare
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection
from warehouse.store.project import Project
from warehouse.store.results import read_selection, read_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version

_KEYS = ["segment", "origin"]
_OPPOSITE = {"new_origin": "dropped_origin", "dropped_origin": "new_origin"}


@dataclass(frozen=True)
class Comparison:
    """The differences between two versions.

    `movements` has segment, origin, driver and amount, adding up from `before` to `after`.
    `reserves` has each origin's ultimate, unpaid, paid, reported, premium and whether it is
    estimated, and `assumptions` each changed value, in columns that end in _before and _after.
    `others` names what else differs.
    """

    before: Version
    after: Version
    movements: pd.DataFrame
    reserves: pd.DataFrame
    assumptions: pd.DataFrame
    others: list[str]
    ledger: LedgerChange | None = None
    """The change in the booked reserve, unless both ledgers only repeat the reserves."""


def compare_versions(project: Project, before: Version, after: Version) -> Comparison:
    """What changed from one version to another, under the later one's names for its classes."""
    # Losses only develop forwards, so a comparison back in time is the forward one undone.
    is_forward = before.valuation_date <= after.valuation_date
    earlier, later = (before, after) if is_forward else (after, before)
    records = [RunRecord.load(project, version.run_id) for version in (before, after)]
    then, now = records if is_forward else records[::-1]
    cells = stored_cells(project, later)
    assumptions = Assumptions.published(now.assumptions, now.assumptions_name)
    assumptions = assumptions.at(cells.valuation_date)
    stored = Prior(
        date.fromisoformat(earlier.valuation_date),
        read_selection(project, earlier),
        {"segments": _table(project, earlier, "segments"), **_ledger(project, earlier)},
        assumptions=then.assumptions,
    )
    prior = regroup_prior(stored, cells, assumptions)
    assert prior is not None
    selections = (prior.selections, read_selection(project, later))
    # A run's own movement also saw what its transactions say of dates between the stored cells.
    is_its_prior = earlier.run_id in (now.prior_runs or [])[:1]
    movements = read_table(project, later, "movements") if is_its_prior else None
    with ignore_float_warnings():
        if movements is None:
            movements = compare(*selections, _book(cells).cell, assumptions)["movements"]
        old, new = (_reserves(own) for own in (selections if is_forward else selections[::-1]))
    movements = movements[[*_KEYS, "driver", "amount"]]
    sides = zip((prior.tables, _ledger(project, later)), selections, strict=True)
    first, last = (
        Published.of(t.get("ledger"), t.get("ledger_sources"), own, t.get("segments"))
        for t, own in sides
    )
    first = first.restated(last, assumptions.shared.currency, prior.valuation_date)
    ledger = LedgerChange.between(first, last, movements)
    if not is_forward:
        ledger = ledger and ledger.undone()
        drivers = movements["driver"].replace(_OPPOSITE)
        movements = movements.assign(driver=drivers, amount=0.0 - movements["amount"])

    keys, suffixes = ["segment_pattern", "key"], ("_before", "_after")
    listed = [_by_key(_table(project, v, "assumptions")) for v in (before, after)]
    values = listed[0].merge(listed[1], on=keys, how="outer", suffixes=suffixes)
    # A default that only one side lists came with something else that was stated.
    by_default = values[["is_default_before", "is_default_after"]]
    values = values[~(by_default.isna().any(axis=1) & by_default.eq(True).any(axis=1))]
    return Comparison(
        before,
        after,
        movements.sort_values(_KEYS, kind="stable"),
        old.merge(new, on=_KEYS, how="outer", suffixes=suffixes),
        values[values["value_before"] != values["value_after"]],
        _others(*records),
        ledger,
    )


def stored_cells(project: Project, version: Version) -> Cells:
    """The data that a version was worked out from, without any cells that it estimated."""
    cells = actual_cells(_table(project, version, "triangles"))
    segments = _table(project, version, "segments").drop(columns=["step_months", "ultimate_covers"])
    return Cells(date.fromisoformat(version.valuation_date), cells, completed(segments))


def _by_key(listed: pd.DataFrame) -> pd.DataFrame:
    """The assumptions view with a row for each key of a list's entry, such as `treaties.QS.share`.

    An entry goes by its name where that is its own, so that adding one changes no other.
    """
    rows, seen = [], set()
    for row in listed.itertuples():
        section, is_entry, number = row.key.partition("[")
        if not (is_entry and row.value.startswith("{")):
            rows.append((row.segment_pattern, row.key, row.value, row.reason, row.is_default))
            continue
        entry = json.loads(row.value)
        name = entry.get("name")
        is_named = name is not None and (row.segment_pattern, section, name) not in seen
        seen.add((row.segment_pattern, section, name))
        place = f"{section}.{entry.pop('name') if is_named else number.rstrip(']')}"
        for key, value in entry.items():
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            rows.append((row.segment_pattern, f"{place}.{key}", text, row.reason, False))
    return pd.DataFrame(rows, columns=["segment_pattern", "key", "value", "reason", "is_default"])


def _ledger(project: Project, version: Version) -> dict[str, pd.DataFrame]:
    tables = {name: read_table(project, version, name) for name in ("ledger", "ledger_sources")}
    return {name: rows for name, rows in tables.items() if rows is not None}


def _reserves(selections: Sequence[Selection]) -> pd.DataFrame:
    return pd.concat(
        batch.by_origin(
            ultimate=batch.ultimate,
            unpaid=batch.ultimate - batch.latest.loss["paid"],
            paid=batch.latest.loss["paid"],
            reported=batch.latest.loss["reported"],
            premium=batch.latest.premium * batch.latest.earned,
            estimated=False if batch.estimated is None else batch.estimated,
        )
        for batch in selections
    )


def _book(data: Cells) -> Book:
    """A version's cells, to be looked up."""
    cells = data.cells
    codes, names = pd.factorize(cells["segment"])
    origins = cells["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)
    keys = cell_keys(codes, origins, cells["age_months"].to_numpy(np.int64))
    order = np.argsort(keys)
    losses = {measure: cells[measure].to_numpy(float)[order] for measure in LOSSES}
    return Book(data.valuation_date, (), pd.DataFrame(index=names), keys[order], losses)


def _table(project: Project, version: Version, name: str) -> pd.DataFrame:
    frame = read_table(project, version, name)
    assert frame is not None, f"Every version has {name}."
    return frame


def _others(before: RunRecord, after: RunRecord) -> list[str]:
    def reference(record: RunRecord) -> set[str]:
        return {file.sha256 for file in record.files if file.role == "reference"}

    same_date = before.valuation_date == after.valuation_date
    differs = {
        "the data": before.input_hash != after.input_hash,
        "the reference data": reference(before) != reference(after),
        "the code": before.code_hash != after.code_hash,
        "the earlier valuations": same_date and before.prior_runs != after.prior_runs,
    }
    return [name for name, changed in differs.items() if changed]
