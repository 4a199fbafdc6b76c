"""Loss runs of different claims, such as those of two administrators, added up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.readers.base.context import Reading
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS
from reserving.readers.values.vocabulary import AMOUNTS, DEVELOPING, VOLUMES

_SAME_BOOK = 0.5
"""Two loss runs with this share of equal cells are of one book, whatever their claims' numbers."""


def combine_loss_runs(readings: Sequence[Reading]) -> list[Reading]:
    """The readings, with loss runs that give the same cells from different claims made one.

    Any others restate each other as cumulative tables do.
    """
    combined: list[Reading] = []
    for reading in readings:
        at = next((at for at, other in enumerate(combined) if _adds_to(reading, other)), None)
        if at is None:
            combined.append(reading)
        else:
            combined[at] = _added(combined[at], reading)
    return combined


def _keys(rows: pd.DataFrame) -> list[str]:
    return [n for n in ("segment", *TRIANGLE_KEYS, "unit", "origin", "valuation") if n in rows]


def _adds_to(reading: Reading, other: Reading) -> bool:
    if reading.claims is None or other.claims is None or reading.context is other.context:
        return False
    choice = reading.context.settings.overlap or other.context.settings.overlap
    amounts = [name for name in DEVELOPING if name in reading.rows and name in other.rows]
    keys = _keys(reading.rows)
    if choice == "replace" or not amounts or keys != _keys(other.rows):
        return False
    shared = reading.rows[[*keys, amounts[0]]].merge(other.rows[[*keys, amounts[0]]], on=keys)
    if shared.empty:
        return False
    if choice is None:
        if "claim" not in reading.claims or "claim" not in other.claims:
            return False
        alike = np.isclose(shared[f"{amounts[0]}_x"], shared[f"{amounts[0]}_y"]).mean()
        if reading.claims["claim"].isin(other.claims["claim"]).any() or alike >= _SAME_BOOK:
            return False
    if set(VOLUMES) & set(reading.rows) & set(other.rows):
        raise reading.context.refusal(
            f"its claims add to those of {other.context.place}, but both give premium or exposure, "
            "which may be the same. Give that once, in a file of its own."
        )
    spans = [(r.rows["valuation"].max(), set(r.rows) & set(DEVELOPING)) for r in (reading, other)]
    if spans[0] != spans[1] or _starts_late(reading, other) or _starts_late(other, reading):
        raise reading.context.refusal(
            f"its claims are not those of {other.context.place}, but its dates or amounts differ, "
            "so the two cannot be added up. Give both at every date, or give each a segment under "
            "[data.files]."
        )
    return True


def _starts_late(reading: Reading, other: Reading) -> bool:
    """Whether a loss run lacks dates of the other's from a year after its oldest origin began."""
    dates = other.rows["valuation"][other.rows["valuation"] >= reading.rows["origin"].min() + 11]
    return not dates.isin(reading.rows["valuation"]).all()


def _added(first: Reading, second: Reading) -> Reading:
    """One reading of both. The first one's account answers from here on for what both gave."""
    rows = pd.concat([first.rows, second.rows], ignore_index=True)
    cells = rows.groupby(_keys(rows), observed=True, dropna=False)
    amounts = [name for name in AMOUNTS if name in rows]
    summed = cells.first().assign(**cells[amounts].sum(min_count=1)).reset_index()
    if first.account and second.account:
        first.account.take_over(second.account)
    message = f"Its claims are not those of {first.context.place}, so the two were added up."
    second.context.note("files_added", message)
    claims = pd.concat([first.claims, second.claims], ignore_index=True)
    return replace(first, rows=_like(summed, first.rows), claims=_like(claims, first.rows))


def _like(rows: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    """Rows whose labels are categories again, as they are in another table."""
    labels = [name for name in model.select_dtypes("category") if name in rows]
    return rows.astype(dict.fromkeys(labels, "str")).astype(dict.fromkeys(labels, "category"))
