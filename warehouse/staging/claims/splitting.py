"""The finished cells, with large losses, catastrophes and net amounts as segments of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.former_names import FormerNames
from reserving.assumptions.section import MEASURES
from reserving.core.errors import DataRefused
from reserving.core.periods import month_number
from reserving.data.attributes import LOSS, segment_name
from reserving.data.cells import Cells
from reserving.data.claim_parts import CATASTROPHE, LARGE, RECENT_MONTHS
from reserving.data.estimated import valuation_months
from reserving.data.measures import COUNTS
from reserving.readers.base.context import Reading, quote
from reserving.readers.base.sheets import categories
from warehouse.staging.claims import parts
from warehouse.staging.claims.histories import by_claim, read_claims
from warehouse.staging.claims.plan import Plan, make_plan

_ORDER = ["segment", "origin", "age_months"]
_ROUNDING = 1e-11


def split_claims(data: Cells, readings: Sequence[Reading], assumptions: Assumptions) -> Cells:
    """The data with the segments that `[claims]` and excess of loss treaties call for.

    `readings` are the tables before their transactions are added up. Three extras may be added:
    `built_segments`, with the `whole` that each was split from; `claim_moves`, the recent
    movements of the claims that moved most; and `recent_positions`, the amounts to date at each
    month-end of the last year, for comparing with a valuation that is between today's cells.
    """
    shared = assumptions.shared
    is_asked = shared.claims or any(t.kind == "excess_of_loss" for t in shared.treaties)
    if not is_asked and all(by_claim(reading) is None for reading in readings):
        return data
    if names := assumptions.former_names:
        readings = [_with_classes(reading, names) for reading in readings]
    plan, month = make_plan(data, readings, assumptions), month_number(data.valuation_date)
    readings[0].context.notes.append(plan.notes)
    if not plan.segments["is_by_claim"].any():
        return data
    wanted = plan.segments.dropna(subset="smallest")[["book", "smallest"]].reset_index()
    found = read_claims(readings, data.segments, wanted, bool(plan.settings.events), month)
    rows = parts.with_cessions(parts.positions(found.claims, plan.segments, month), plan.covered)
    moves = parts.by_part(rows, plan.settings)
    built = _built_segments(plan, moves)
    recent = _recent_positions(found.totals, plan, readings, month)
    extras = {
        "claim_moves": _claim_moves(moves, plan, built, month),
        "recent_positions": _with_built(recent, moves, plan, built),
    }
    if built.empty:
        return replace(data, extras={**data.extras, **extras})
    whole = built["source"].where(~built["is_net"])
    extras["built_segments"] = built[["segment"]].assign(whole=whole)
    cells = _with_built(data.cells, moves, plan, built)
    return Cells(
        data.valuation_date, cells, _described(data, plan, built), {**data.extras, **extras}
    )


def _with_classes(reading: Reading, names: FormerNames) -> Reading:
    """The reading with the reserving classes that its rows have since been merged into."""
    classes = reading.rows["reserving_class"].cat
    today = categories(classes.codes.to_numpy(), [names.now(name) for name in classes.categories])
    return replace(reading, rows=reading.rows.assign(reserving_class=today))


def _built_segments(plan: Plan, moves: pd.DataFrame) -> pd.DataFrame:
    """A row for each segment to add: its name, its `source` and `part`, and whether it `is_net`."""
    segments = plan.segments
    is_apart = moves["part"] != moves["segment"].map(segments["component"])
    large = segments.dropna(subset="threshold").reset_index()[["segment"]].assign(part=LARGE)
    gross = pd.concat([large, moves.loc[is_apart, ["segment", "part"]]]).drop_duplicates()
    lowest: dict[str, float] = {}
    for treaty, names in plan.covered:
        # With expenses in the layer too, a loss below the threshold may still reach it.
        is_alone = (segments.loc[list(names), "component"] == LOSS).all()
        for name in names:
            lowest[name] = min(lowest.get(name, np.inf), (treaty.attachment or 0.0) * is_alone)
    can_cede = [name for name, low in lowest.items() if not segments["threshold"][name] <= low]
    own = segments.loc[can_cede, "component"].rename("part").reset_index()
    net = pd.concat([own, gross[gross["segment"].isin(list(lowest))]])
    built = pd.concat([gross.assign(is_net=False), net.assign(is_net=True)], ignore_index=True)
    built = built.rename(columns={"segment": "source"}).astype({"is_net": bool})
    source = segments.loc[built["source"]].reset_index(drop=True)
    several = segments.groupby("reserving_class")["currency"].nunique() > 1
    currency = source["currency"].where(source["reserving_class"].map(several).eq(True)).fillna("")
    side = source["reinsurance"].mask(built["is_net"], "net").fillna("")
    named = map(segment_name, source["reserving_class"], built["part"], side, currency)
    built["segment"] = pd.Series(list(named), dtype="str")
    for name in built["segment"][built["segment"].isin(segments.index)]:
        raise DataRefused(
            f"The data already has {quote(name)}, which would also be built from its claims. "
            "Remove those rows, or leave the class out of [claims] and its treaties."
        )
    return built


def _described(data: Cells, plan: Plan, built: pd.DataFrame) -> pd.DataFrame:
    """The segments with those that are built. Claims that a treaty applies to are gross."""
    segments = data.segments.set_index("segment")
    covered = segments.loc[[name for _, names in plan.covered for name in names], "reserving_class"]
    is_unsaid = segments["reserving_class"].isin(covered) & segments["reinsurance"].isna()
    segments["reinsurance"] = segments["reinsurance"].mask(is_unsaid, "gross")
    added = segments.loc[built["source"]].reset_index(drop=True)
    added = added.assign(
        segment=built["segment"],
        component=built["part"],
        reinsurance=added["reinsurance"].mask(built["is_net"], "net"),
    )
    described = pd.concat([segments.reset_index(), added]).astype(data.segments.dtypes.to_dict())
    return described.sort_values("segment", ignore_index=True)[list(data.segments)]


def _with_built(
    cells: pd.DataFrame, moves: pd.DataFrame, plan: Plan, built: pd.DataFrame
) -> pd.DataFrame:
    """Cells with those of the built segments, and with what was split off taken out of the rest.

    A built segment has every cell of its source. Premium stays with the source, so that it is
    counted once, and serves the others as their exposure.
    """
    if built.empty:
        return cells
    cells, amounts = cells.reset_index(drop=True), [name for name in parts.AMOUNTS if name in cells]
    sources = cells.rename(columns={"segment": "source"}).reset_index(names="cell")
    added = sources.merge(built, on="source")
    to_date = _to_date(added, moves)
    # One event's triangle has only the origins that it struck.
    struck = to_date.ne(0).any(axis=1).groupby([added["segment"], added["origin"]]).transform("any")
    kept = struck | ~added["part"].str.startswith(f"{CATASTROPHE} ")
    added, to_date = (rows[kept].reset_index(drop=True) for rows in (added, to_date))
    is_apart = (added["part"] != added["source"].map(plan.segments["component"])).to_numpy()
    is_net, given = added["is_net"].to_numpy(), added[amounts].notna()

    taken = to_date[amounts][is_apart & ~is_net].groupby(added["cell"]).sum()
    left = cells[amounts] - taken.reindex(cells.index, fill_value=0.0)
    cells[amounts] = left.mask(left.abs() <= _ROUNDING * cells[amounts].abs(), 0.0)
    own = cells[amounts].loc[added["cell"]].reset_index(drop=True)
    added[amounts] = own.mask(pd.Series(is_apart), to_date[amounts]).where(given)
    for measure, ceded in zip(MEASURES, parts.CEDED, strict=True):
        added[measure] -= to_date[ceded] * is_net
    if "premium" in cells:
        has_exposure = added["exposure"].notna().groupby(added["source"]).transform("any")
        added["exposure"] = added["exposure"].where(has_exposure, added["premium"])
        added[["premium", "carried"]] = np.nan
        if plan.settings.large_part == "excess":
            added.loc[added["part"] == LARGE, list(COUNTS)] = np.nan
    whole = pd.concat([cells, added[list(cells)]]).astype(cells.dtypes.to_dict())
    return whole.sort_values(_ORDER, ignore_index=True)


def _to_date(cells: pd.DataFrame, moves: pd.DataFrame) -> pd.DataFrame:
    """For cells with a `source` and `part`, that part's amounts to date, in the same order."""
    keys, amounts = ["source", "part", "origin"], [*parts.AMOUNTS, *parts.CEDED]
    monthly = moves.rename(columns={"segment": "source"}).groupby([*keys, "month"])[amounts].sum()
    running = monthly.groupby(keys).cumsum().round(9).reset_index()
    month = valuation_months(cells)
    wanted = cells[keys[:2]].assign(origin=month - cells["age_months"] + 1, month=month)
    types = {"source": "str", "part": "str", "origin": "int64", "month": "int64"}
    wanted, running = (rows.astype(types).sort_values("month") for rows in (wanted, running))
    found = pd.merge_asof(wanted, running, on="month", by=keys).set_axis(wanted.index)
    return found[amounts].sort_index().fillna(0.0)


def _recent_positions(
    totals: pd.DataFrame, plan: Plan, readings: Sequence[Reading], month: int
) -> pd.DataFrame:
    """Paid and reported to date at each month-end of the last year that transactions reach."""
    is_whole = totals["segment"].map(plan.segments["is_by_claim"])
    totals = totals[is_whole & all(reading.claims is None for reading in readings)]
    last = min(month, max(reading.dated for reading in readings if by_claim(reading) is not None))
    months = pd.DataFrame({"month": np.arange(month - RECENT_MONTHS, last + 1)})
    keys, measures = ["segment", "origin"], list(MEASURES)
    rows = totals[keys].drop_duplicates().merge(months, how="cross").merge(totals, how="left")
    given = rows[measures].notna().groupby(rows["segment"]).transform("any")
    rows[measures] = (
        rows[measures].fillna(0.0).groupby([rows[k] for k in keys]).cumsum().where(given)
    )
    rows = rows.assign(age_months=rows["month"] - rows["origin"] + 1, origin=_dates(rows["origin"]))
    return rows.loc[rows["age_months"] > 0, [*_ORDER, *measures]].astype({"segment": "str"})


def _claim_moves(moves: pd.DataFrame, plan: Plan, built: pd.DataFrame, month: int) -> pd.DataFrame:
    """The last year's movements of single claims, under the names of the segments they are in."""
    recent = moves[(moves["month"] > month - RECENT_MONTHS) & (moves["claim"] != "")]
    recent = recent.rename(columns={"segment": "source"})
    is_own = recent["part"] == recent["source"].map(plan.segments["component"])
    own = recent[is_own].assign(segment=recent["source"], is_net=False)
    rows = pd.concat([own, recent.merge(built, on=["source", "part"])], ignore_index=True)
    for measure, ceded in zip(MEASURES, parts.CEDED, strict=True):
        rows[measure] -= rows[ceded] * rows["is_net"]
    rows = rows[rows[list(MEASURES)].fillna(0.0).ne(0).any(axis=1)]
    rows = rows.assign(origin=_dates(rows["origin"]))[
        ["segment", "origin", "claim", "month", *MEASURES]
    ]
    return rows.astype({"segment": "str", "claim": "str"}).reset_index(drop=True)


def _dates(months: pd.Series) -> np.ndarray:
    return months.to_numpy(np.int64).astype("datetime64[M]").astype("datetime64[us]")
