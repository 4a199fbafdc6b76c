"""Making a version's figures again from its stored inputs, with no saved step and no Prefect."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tasks.runtime.code import code_hash
from tasks.runtime.replay import replay
from warehouse.schema.tables import Table, result_tables, to_arrow
from warehouse.store.project import Project
from warehouse.store.results import read_table, stored_columns
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version

_RELATIVE = 1e-9
"""Another processor rounds sums differently. Figures agree within this share of their size."""
_OF_COLUMN = 1e-12
"""And one that should be zero, within this share of the largest in its column."""


@dataclass(frozen=True)
class Recomputed:
    figures: int
    differences: list[str]
    same_code: bool


def recompute(project: Project, version: Version) -> Recomputed:
    """Work a version out again, and compare every table but `findings`, which holds only words."""
    record = RunRecord.load(project, version.run_id)
    same_code = record.code_hash == code_hash()
    _, fresh = replay(project, record)
    figures, differences = 0, []
    for name, table in result_tables().items():
        stored = read_table(project, version, name)
        # What a change of release explains depends on which release is running.
        if name == "movement_causes" and not same_code:
            continue
        if name == "findings" or (stored is None and not (same_code and name in fresh)):
            continue
        old, new = (_typed(table, frame) for frame in (stored, fresh.get(name)))
        columns = list(old) if stored is None else stored_columns(project, version, name)
        figures += int(old.select_dtypes(float).count().sum())
        if problem := _difference(old[columns], new[columns], same_code):
            differences.append(f"{name}: {problem}")
    return Recomputed(figures, differences, same_code)


def _typed(table: Table, frame: pd.DataFrame | None) -> pd.DataFrame:
    """Figures as floats, and all that names a row as text."""
    rows = to_arrow(table, pd.DataFrame() if frame is None else frame)
    return pd.DataFrame(
        {
            c.name: (rows[c.name] if c.type == "DOUBLE" else rows[c.name].cast("str")).to_pandas()
            for c in table.columns
        }
    )


def _difference(stored: pd.DataFrame, fresh: pd.DataFrame, same_code: bool) -> str | None:
    """Describe the first difference, if any. Other code may add rows, as for a new method."""
    amounts = list(stored.select_dtypes(float))
    keys = [name for name in stored if name not in amounts]
    old, new = (
        frame.assign(nth=frame.groupby(keys, dropna=False).cumcount()) for frame in (stored, fresh)
    )
    how = "outer" if same_code else "left"
    both = old.merge(new, how, [*keys, "nth"], suffixes=("", " now"), indicator=True)

    def place(wrong: np.ndarray) -> str:
        return ", ".join(both.loc[wrong, keys].iloc[0].dropna())

    if (alone := (both["_merge"] != "both").to_numpy()).any():
        return f"{alone.sum():,} rows are not in both, such as {place(alone)}."
    for name in amounts:
        then, now = both[name].to_numpy(), both[f"{name} now"].to_numpy()
        floor = _OF_COLUMN * np.abs(then[np.isfinite(then)]).max(initial=0.0)
        if (wrong := ~np.isclose(now, then, _RELATIVE, floor, equal_nan=True)).any():
            return (
                f"{name} differs in {wrong.sum():,} rows, such as {place(wrong)}: "
                f"{then[wrong][0]:,.12g} was stored, and it is now {now[wrong][0]:,.12g}."
            )
    return None
