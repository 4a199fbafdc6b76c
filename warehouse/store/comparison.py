"""Any two published versions side by side, from what they stored. Nothing is refitted."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import ignore_float_warnings
from reserving.data.book import Book, cell_keys
from reserving.data.measures import LOSSES
from reserving.steps.explain.movement import compare
from warehouse.store.project import Project
from warehouse.store.results import read_selection, read_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version

_OPPOSITE = {"new_origin": "dropped_origin", "dropped_origin": "new_origin"}


@dataclass(frozen=True)
class Comparison:
    """`movements` has segment, origin, driver and amount, adding up from `before` to `after`.

    `reserves` has each origin's ultimate and unpaid, and `assumptions` each changed value, in
    columns that end in _before and _after. `others` names what else differs.
    """

    before: Version
    after: Version
    movements: pd.DataFrame
    reserves: pd.DataFrame
    assumptions: pd.DataFrame
    others: list[str]


def compare_versions(project: Project, before: Version, after: Version) -> Comparison:
    def both(table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
        old, new = (_table(project, v, table)[keys + columns] for v in (before, after))
        return old.merge(new, on=keys, how="outer", suffixes=("_before", "_after"))

    # Losses only develop forwards, so a comparison back in time is the forward one undone.
    if before.valuation_date <= after.valuation_date:
        movements = _movements(project, before, after)
    else:
        forward = _movements(project, after, before)
        drivers = forward["driver"].replace(_OPPOSITE)
        movements = forward.assign(driver=drivers, amount=0.0 - forward["amount"])
    values = both("assumptions", ["segment_pattern", "key"], ["value", "reason"])
    return Comparison(
        before,
        after,
        movements.sort_values(["segment", "origin"], kind="stable"),
        both("reserves", ["segment", "origin"], ["ultimate", "unpaid"]),
        values[values["value_before"] != values["value_after"]],
        _others(*(RunRecord.load(project, version.run_id) for version in (before, after))),
    )


def _movements(project: Project, earlier: Version, later: Version) -> pd.DataFrame:
    record = RunRecord.load(project, later.run_id)
    stored = Assumptions(record.assumptions, record.assumptions_name)
    assumptions = stored.at(date.fromisoformat(later.valuation_date))
    selections = (read_selection(project, earlier), read_selection(project, later))
    with ignore_float_warnings():
        movements = compare(*selections, _book(project, later).cell, assumptions)["movements"]
    return movements[["segment", "origin", "driver", "amount"]]


def _book(project: Project, version: Version) -> Book:
    """A version's cells, to be looked up."""
    cells = _table(project, version, "triangles")
    codes, names = pd.factorize(cells["segment"])
    origins = cells["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)
    keys = cell_keys(codes, origins, cells["age_months"].to_numpy(np.int64))
    order = np.argsort(keys)
    losses = {measure: cells[measure].to_numpy(float)[order] for measure in LOSSES}
    day = date.fromisoformat(version.valuation_date)
    return Book(day, (), pd.DataFrame(index=names), keys[order], losses)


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
