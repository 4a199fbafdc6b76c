"""The prior valuation under today's segment names, so that movement and history carry on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import ignore_float_warnings, take
from reserving.data.attributes import completed
from reserving.data.cells import Cells
from reserving.data.triangles import LatestDiagonal
from reserving.movement.regrouping.ledger import regroup_ledger
from reserving.movement.regrouping.selections import merged, on_part_of_volume, split_off
from reserving.movement.regrouping.successors import (
    Regrouping,
    Split,
    described_by_name,
    find_regrouping,
)
from reserving.valuation.prior import HISTORY_COLUMNS, Prior
from reserving.valuation.selection import Selection

_RANGE_KEYS = ["segment", "horizon"]


def regroup_prior(prior: Prior | None, today: Cells, assumptions: Assumptions) -> Prior | None:
    """The prior valuation as if it had been made on today's classes. Its totals do not change."""
    if prior is None or prior.successors is not None:
        return prior
    before, names = prior.tables.get("segments"), assumptions.former_names
    if before is None:
        before = pd.DataFrame({"segment": np.concatenate([s.segments for s in prior.selections])})
    stated = (prior.assumptions or {}).get("claims") == assumptions.document.get("claims")
    regrouping = find_regrouping(before, prior.valuation_date, today, names, stated)
    if names and prior.assumptions is not None:
        # So that what it stated for a class passes on to today's, as today's assumptions do.
        mapping = {"mapping": assumptions.plain["mapping"]}
        on_file = prior.assumptions_on_file
        prior = replace(
            prior,
            assumptions={**prior.assumptions, **mapping},
            assumptions_on_file=None if on_file is None else {**on_file, **mapping},
        )
    if prior.history is not None and (regrouping or names):
        prior = replace(prior, history=_history(prior, regrouping, today, assumptions))
    if not regrouping:
        return prior
    tables = dict(prior.tables) | regroup_ledger(prior, before, today, regrouping, names)
    if "ranges" in tables:
        tables["ranges"] = _ranges(tables["ranges"], prior.selections, regrouping)
    continued = completed(today.segments)
    gone = before[~before["segment"].isin([*regrouping.renamed, *continued["segment"]])]
    followed = [*regrouping.renamed.values(), *before["segment"]]
    followed += [part for split in regrouping.splits.values() for part in split.parts]
    tables["segments"] = pd.concat(
        [
            continued[continued["segment"].isin(followed)],
            gone[~gone["segment"].isin(list(regrouping.splits))],
        ],
        ignore_index=True,
    )
    origins = pd.concat(batch.by_origin(share=1.0) for batch in prior.selections)
    successors = regrouping.rows(origins.assign(segment_before=origins["segment"]), ["share"])
    selections = regroup_selections(prior.selections, regrouping)
    return replace(prior, selections=selections, tables=tables, successors=successors)


def regroup_selections(
    selections: Sequence[Selection], regrouping: Regrouping
) -> tuple[Selection, ...]:
    """Stored selections under today's names. Each merged or split segment is a batch of one."""
    today = pd.Series(np.concatenate([batch.segments for batch in selections]))
    today = today[~today.isin(list(regrouping.splits))].replace(dict(regrouping.renamed))
    parts = [part for split in regrouping.splits.values() for part in split.parts]
    joined = {*today[today.duplicated()], *parts}
    batches: list[Selection] = []
    members: dict[tuple[str, int], list[Selection]] = {}
    rejoining = _with_volumes_shared(selections, regrouping.put_back)
    with ignore_float_warnings():
        for batch in selections:
            names = np.array([regrouping.renamed.get(s, s) for s in batch.segments], dtype=object)
            is_split = np.isin(batch.segments, list(regrouping.splits))
            apart = is_split | np.isin(names, list(joined))
            renamed = replace(batch, segments=names)
            if not apart.all():
                batches.append(take(renamed, np.flatnonzero(~apart)) if apart.any() else renamed)
            for row in np.flatnonzero(apart):
                one = rejoining.get(batch.segments[row]) or take(batch, [row])
                one = replace(one, segments=names[[row]])
                for piece in _parts(one, regrouping.splits[names[row]]) if is_split[row] else [one]:
                    key = (piece.segments[0], piece.grid.origin_months)
                    members.setdefault(key, []).append(piece)
        for (name, _), pieces in members.items():
            batches.append(merged(pieces, name) if len(pieces) > 1 else pieces[0])
    return tuple(batches)


def _with_volumes_shared(
    selections: Sequence[Selection], put_back: Mapping[str, str]
) -> dict[str, Selection]:
    """Segments that each had the whole of one premium, with an equal part so that they add up."""
    wholes = {**put_back, **{whole: whole for whole in put_back.values()}}
    own = {
        name: take(batch, [row])
        for batch in selections
        for row, name in enumerate(batch.segments)
        if name in wholes
    }
    counts = Counter(wholes.values())
    return {
        name: on_part_of_volume(own[name], own[whole], 1 / counts[whole])
        for name, whole in wholes.items()
        if name in own and whole in own
    }


def _parts(whole: Selection, split: Split) -> list[Selection]:
    origins, latest = whole.grid.origin_dates, whole.latest
    shares = split.shares_of(origins)
    losses = {m: split.divided(m, origins, loss[0]) for m, loss in latest.loss.items()}
    # Volumes are for the whole origin period, where the data's may be those earned to date.
    roughly = replace(split, is_exact=False)
    premium = roughly.divided("premium", origins, latest.premium[0])
    has_exposure = split.amounts["exposure"].notna().to_numpy().any()
    exposure = roughly.divided(
        "exposure" if has_exposure else "premium", origins, latest.exposure[0]
    )

    def row(table: pd.DataFrame, part: str) -> Any:
        return table[part].to_numpy(dtype=float)[None]

    has = split.has.reindex(shares.index, fill_value=True)
    return [
        split_off(
            replace(whole, present=whole.present & (row(has, part) > 0)),
            part,
            row(shares, part),
            LatestDiagonal(
                loss={measure: row(table, part) for measure, table in losses.items()},
                age=latest.age,
                premium=latest.premium if split.shares_premium else row(premium, part),
                exposure=latest.exposure if split.shares_premium else row(exposure, part),
                earned=latest.earned,
            ),
            whole_volume=split.shares_premium,
        )
        for part in split.parts
    ]


def _history(
    prior: Prior, of_prior: Regrouping, today: Cells, assumptions: Assumptions
) -> pd.DataFrame:
    """Each earlier valuation's ultimates, from the names that it used to today's."""
    assert prior.history is not None
    found = []
    for day, rows in prior.history.groupby("valuation_date"):
        regrouping = of_prior
        if day.date() != prior.valuation_date:
            then = described_by_name(rows["segment"].unique(), today)
            regrouping = find_regrouping(then, day.date(), today, assumptions.former_names, False)
        found.append(regrouping.rows(rows, ["ultimate"]))
    rows = pd.concat(found).groupby(HISTORY_COLUMNS[:-1], as_index=False)
    return rows["ultimate"].sum(skipna=False)


def _ranges(
    ranges: pd.DataFrame, selections: Sequence[Selection], regrouping: Regrouping
) -> pd.DataFrame:
    """The ranges under today's names.

    A part has the whole's range in proportion to its ultimate. Merged segments are taken to move
    together, so the percentiles of their chosen ranges add.
    """
    levels = [c for c in ranges if c in ("mean", "std_error") or c[1:2].isdigit()]
    ultimates = pd.concat(batch.by_origin(ultimate=batch.ultimate) for batch in selections)
    found = [ranges[~ranges["segment"].isin(list(regrouping.splits))]]
    found[0] = found[0].assign(segment=found[0]["segment"].replace(dict(regrouping.renamed)))
    for old, split in regrouping.splits.items():
        own, whole = ranges[ranges["segment"] == old], ultimates[ultimates["segment"] == old]
        sizes = split.shares_of(whole["origin"]).mul(whole["ultimate"].to_numpy(), axis=0).sum()
        for part, share in (sizes / (sizes.sum() or np.nan)).items():
            found.append(own.assign(segment=part, **{c: own[c] * share for c in levels}))
    rows = pd.concat(found, ignore_index=True)
    several = rows["segment"].isin(rows["segment"][rows.duplicated([*_RANGE_KEYS, "model"])])
    chosen = rows[several & rows["is_chosen"]].groupby(_RANGE_KEYS)
    added = chosen[levels].sum(skipna=False).join(chosen[["model", "is_chosen"]].first())
    return pd.concat([rows[~several], added.reset_index()], ignore_index=True)
