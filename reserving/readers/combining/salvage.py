"""Salvage that is given as negative losses, turned into the recoveries that methods project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.data.attributes import SALVAGE
from reserving.readers.base.context import Reading
from reserving.readers.interpretation.components.wording import PART_OF
from reserving.readers.values.vocabulary import LOSSES

_RECOVERIES = [SALVAGE, *(name for name, whole in PART_OF.items() if whole == SALVAGE)]
_FEW = 5
"""Fewer movements than this may be reversals, so they take the sign convention of the rest."""


def as_recoveries(readings: Sequence[Reading]) -> list[Reading]:
    """The readings with positive salvage and subrogation, whichever sign each table gives them.

    Ceded losses that are written as negative amounts, to add to the gross, are turned too.
    """
    if not readings or not readings[0].context.settings.components:
        return list(readings)
    totals = [_totals(reading) for reading in readings]
    overall = pd.concat(totals).groupby(level=0)["total"].sum()
    turned = []
    for reading, own in zip(readings, totals, strict=True):
        follows = (own["size"] < _FEW) & bool(reading.incremental)
        negative = own["total"].mask(follows, overall.reindex(own.index)) < 0
        turned.append(_turned(reading, list(own.index[negative])) if negative.any() else reading)
    return turned


def _kinds(rows: pd.DataFrame) -> pd.Series:
    """For each row of recoveries, a name for its component and reinsurance. Others have none."""
    chosen = rows[rows["component"].isin(_RECOVERIES) | (rows["reinsurance"] == "ceded")]
    side = chosen["reinsurance"].astype("str").fillna("")
    return (side + " " + chosen["component"].astype("str").fillna("loss")).str.strip()


def _totals(reading: Reading) -> pd.DataFrame:
    rows, kinds = reading.rows, _kinds(reading.rows)
    amounts = rows.loc[kinds.index, [name for name in LOSSES if name in rows]].sum(axis=1)
    return pd.DataFrame({"total": amounts, "size": amounts != 0}).groupby(kinds).sum()


def _turned(reading: Reading, kinds: Sequence[str]) -> Reading:
    rows = reading.rows
    where = _kinds(rows).isin(kinds).reindex(rows.index, fill_value=False)
    for name in (name for name in LOSSES if name in rows):
        if account := reading.account:
            change = -2 * rows[name][where].sum() / account.scales.get(name, 1.0)
            account.absorbed[name] = account.absorbed.get(name, 0.0) + change
        rows = rows.assign(**{name: np.where(where, 0.0 - rows[name], rows[name])})
    message = (
        f"The amounts of {' and '.join(kinds)} are negative, so they were read as recoveries and "
        "are projected as positive amounts."
    )
    reading.context.note("sign_inferred", message)
    return replace(reading, rows=rows)
