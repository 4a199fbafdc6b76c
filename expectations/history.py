"""Whether the past is as it was: in earlier files, and at the last valuation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from expectations import regrouping
from expectations.reconciliations import on_extra
from expectations.rules import Check, between, cell_names, never
from expectations.triangle_values import is_jump
from reserving.assumptions.former_names import FormerNames
from reserving.data.cells import Cells
from reserving.data.estimated import actual_cells
from reserving.data.measures import LOSSES
from reserving.movement.positions import between_cells
from reserving.movement.regrouping.successors import described_by_name, find_regrouping
from reserving.readers.base.limits import JUMP

_KEYS = ["segment", "origin", "age_months"]
_MEASURES = [*LOSSES, "premium"]
_FAR = 0.1


def checks(
    cells: pd.DataFrame, data: Cells, prior: pd.DataFrame | None, names: FormerNames | None = None
) -> Iterator[Check]:
    """The checks on history. `prior` is the last valuation's `triangles` table, as stored."""
    prior = cells.head(0) if prior is None else actual_cells(prior)
    prior = prior[[*_KEYS, *_MEASURES]].astype({key: cells[key].dtype for key in _KEYS})
    prior = _under_todays_names(prior, data, names or FormerNames({}))
    yield regrouping.check(cells, data, prior)
    yield _between_files(data)
    recent = between_cells(data)
    yield _since_last_valuation(pd.concat([cells, recent]) if len(recent) else cells, prior)
    gone = ~prior["segment"].drop_duplicates().isin(data.segments["segment"])
    message = (
        "This segment was in the last valuation but is not in this one. If it was renamed or "
        "merged, say so under [mapping]."
    )
    rows = prior.loc[gone.index, ["segment"]].assign(gone=gone)
    yield rows, [never("segment_vanished", "warning", message, "gone")]


def _under_todays_names(prior: pd.DataFrame, data: Cells, names: FormerNames) -> pd.DataFrame:
    """The last valuation's cells, renamed and merged.

    Those of a class that is split are left out, as are net triangles that a treaty built.
    """
    if prior.empty:
        return prior
    if (built := data.extras.get("built_segments")) is not None:
        prior = prior[~prior["segment"].isin(built["segment"][built["whole"].isna()])]
    before, day = described_by_name(prior["segment"].unique(), data), data.valuation_date
    found = find_regrouping(before, day, data, names, same_claim_rules=True)
    if not found:
        return prior
    prior = prior[~prior["segment"].isin(list(found.splits))]
    prior = prior.assign(
        was=prior["segment"], segment=prior["segment"].replace(dict(found.renamed))
    )
    # A cell that one of the merged segments lacks is unknown, though a whole origin may be absent.
    needed = prior.groupby(_KEYS[:2])["was"].transform("nunique").groupby([prior[k] for k in _KEYS])
    by_cell = prior.groupby(_KEYS)[_MEASURES]
    is_whole = by_cell.count().ge(needed.first(), axis=0)
    return by_cell.sum(min_count=1).where(is_whole).reset_index()


def _largest(changes: pd.DataFrame) -> pd.DataFrame:
    """A row a segment: its largest change, and how many it has."""
    rows = changes.assign(
        size=(changes["used"] - changes["amount"]).abs(),
        count=changes.groupby("segment")["used"].transform("size"),
    )
    rows = rows.sort_values(["segment", "size"], kind="stable")
    rows = rows.drop_duplicates("segment", keep="last")
    return rows.assign(cell=cell_names(rows))


def _between_files(data: Cells) -> Check:
    def replaced(overlaps: pd.DataFrame) -> pd.DataFrame:
        rows = overlaps[overlaps["kind"] == "restated"]
        far = (rows["used"] - rows["amount"]).abs() > _FAR * rows["amount"].abs()
        origins = rows["origin"].where(far).groupby(rows["segment"]).transform("nunique")
        return _largest(rows.assign(far_origins=origins))

    rows = on_extra(data, "overlaps", replaced)
    message = (
        "{count:,} amount(s) replace those of earlier files. The largest change is to {measure} "
        "for {cell}: from {amount:,.12g} in {file} to {used:,.12g}."
    )
    other_book = (
        f"Amounts of {{far_origins}} origins in {{file}} are replaced by ones over {_FAR:.0%} "
        "away. If the files are of different books, give each a segment under [data.files]."
    )
    return rows, [
        between("restated_between_files", "info", message, "count", high=0),
        between("history_replaced", "warning", other_book, "far_origins", high=1),
    ]


def _since_last_valuation(cells: pd.DataFrame, prior: pd.DataFrame) -> Check:
    both = cells.merge(prior, on=_KEYS, suffixes=("", "_before"))
    pairs = pd.concat(
        both[[*_KEYS, "file", "row"]].assign(measure=m, used=both[m], amount=both[f"{m}_before"])
        for m in _MEASURES
    ).dropna(subset=["used", "amount"], ignore_index=True)
    ratios = (pairs["used"] / pairs["amount"]).where((pairs["used"] > 0) & (pairs["amount"] > 0))
    typical = ratios.groupby([pairs["segment"], pairs["measure"]]).median().to_frame("ratio")
    rescaled = is_jump(typical)["ratio"].groupby("segment").any()
    rows = _largest(pairs[~np.isclose(pairs["used"], pairs["amount"], rtol=1e-9, atol=0)])
    rows = rows.assign(rescaled=rescaled.reindex(rows["segment"]).to_numpy(bool))
    restated = (
        "{count:,} amount(s) differ from the last valuation's. The largest change is to {measure} "
        "for {cell}: from {amount:,.12g} to {used:,.12g}."
    )
    units = (
        f"The history has changed more than {JUMP:.0f}-fold since the last valuation, like a "
        "change of units. Convert it, or set scale under [data.files]."
    )
    return rows, [
        between("restated", "warning", restated, "count", high=0),
        never("units_changed", "critical", units, "rescaled"),
    ]
