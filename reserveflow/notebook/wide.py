"""One segment's triangle in wide form, as an actuary reads it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.core.periods import origin_label
from reserving.data.measures import AMOUNTS

_NAMES_SUGGESTED = 20


def choose_segment(segments: pd.DataFrame, name: str | None) -> pd.Series:
    """The row of the `segments` view with this name, or the only row."""
    names = segments["segment"].tolist()
    if name is None and len(names) == 1:
        return segments.iloc[0]
    if name not in names:
        problem = (
            f"There are {len(names):,} segments" if name is None else f"No segment is {name!r}"
        )
        hint = f"Name one, such as segment={names[0]!r}."
        if name is not None and len(names) <= _NAMES_SUGGESTED:
            hint = suggestion(name, names)
        raise UsageError(f"{problem}. {hint}")
    return segments.iloc[names.index(name)]


def labelled(origins: pd.Series | pd.Index, segment: pd.Series) -> list[str]:
    """Origins as reports name them, such as 2007 or 2007Q3."""
    return [origin_label(day.date(), int(segment["origin_months"])) for day in origins]


def triangle(cells: pd.DataFrame, segment: pd.Series, measure: str | None) -> pd.DataFrame:
    """A row for each origin and a column for each age, from rows of the `triangles` view."""
    own = cells[cells["segment"] == segment["segment"]]
    given = [name for name in AMOUNTS if own[name].notna().any()]
    measure = measure or given[0]
    if measure not in given:
        raise UsageError(f"{segment['segment']} has no {measure!r}. {suggestion(measure, given)}")
    table = own.pivot(index="origin", columns="age_months", values=measure)
    return table.set_axis(pd.Index(labelled(table.index, segment), name="origin"))


def link_ratios(table: pd.DataFrame, segment: pd.Series) -> pd.DataFrame:
    """The ratios between ages one step apart. There is none from an amount of zero."""
    step = int(segment["step_months"])
    counts = table.count()
    phase = counts.groupby(counts.index % step).sum().idxmax()
    ratios = {
        f"{age}-{age + step}": table[age + step] / table[age].replace(0, np.nan)
        for age in table.columns
        if age % step == phase and age + step in table.columns
    }
    return pd.DataFrame(ratios, index=table.index).rename_axis(columns="months").dropna(how="all")
