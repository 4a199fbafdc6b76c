"""The ledger's projected rows: a class's gross, ceded and net triangles side by side.

Any two of the three give the other. Each segment's origin belongs to one row, in which it has a
weight in the gross amounts and a weight in the net ones. Movements, cash flows and ranges all
reach the ledger through those weights.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.classes import Classes
from reserving.close.booking.rows import (
    BASES,
    CLASS,
    LEVELS,
    columns,
    group_numbers,
    is_of_family,
    origin_months,
)
from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.errors import DataRefused
from reserving.valuation.selection import Selection

GROSS, CEDED, NET = range(3)
_UNKNOWN = (np.nan,) * 3
_FROM_TWO = {
    "ceded": ((1, 0, 0), (0, 0, 1)),
    "net": ((1, 0, 0), (1, -1, 0)),
    "gross": ((0, 1, 1), (0, 0, 1)),
}
"""By what is derived: the weights of the gross, ceded and net triangles in gross, and in net."""


@dataclass(frozen=True)
class Projected:
    """`rows` are as `close.rows` describes, with `estimated`, and `premium` for what is kept.

    `sources` has a row for each origin of each segment, in the order of the selections: `segment`,
    the `row` that it belongs to, its `reinsurance` (a position in `BASES`), its `unpaid` and
    `carried` reserves, `premium`, whether it `holds_no_case`, `gross_weight` and `net_weight`.

    `given` is shaped (row, basis, level): the triangles' own amounts, with salvage negative. `has`
    says which of the three a row has a triangle for, and `derived` names the one that it works out.
    """

    rows: pd.DataFrame
    sources: pd.DataFrame
    given: Floats
    has: Bools
    class_has: Bools
    """Like `has`, for any origin of the row's class and component."""
    derived: np.ndarray


def project_rows(
    segments: pd.DataFrame, selections: Sequence[Selection], assumptions: Assumptions
) -> Projected:
    """One row for each class, component and origin. `segments` is indexed by name."""
    estimates = pd.concat(map(_estimates, selections), ignore_index=True)
    segment = segments.index.get_indexer(pd.Index(estimates["segment"]))
    bases = pd.Index(BASES).get_indexer(pd.Index(segments["reinsurance"].fillna("net")))
    triangle_sets = group_numbers(segments, [*CLASS, "component"])
    _refuse_two_of_one_basis(segments, triangle_sets * len(BASES) + bases)
    basis, months = bases[segment], origin_months(estimates)
    keys = (triangle_sets[segment] << 20) + months - months.min()
    distinct, row = np.unique(keys, return_inverse=True)

    values = estimates[list(LEVELS)].to_numpy(copy=True)
    no_case = _holds_no_case(segments, triangle_sets, segment, values)
    values[no_case, 1] = values[no_case, 0]
    sign = _signs(segments, segment, values)[segment]
    given = np.full((len(distinct), len(BASES), len(LEVELS)), np.nan)
    given[row, basis] = values * sign[:, None]
    source = np.full((len(distinct), len(BASES)), -1)
    source[row, basis] = np.arange(len(row))
    outside = row[_outside_layers(segments.iloc[segment], months, assumptions)]
    source[outside, NET] = -1
    has = source >= 0
    in_set = np.zeros((triangle_sets.max() + 1, len(BASES)), dtype=bool)
    in_set[triangle_sets, bases] = True
    class_has = in_set[distinct >> 20]
    class_has[outside, NET] = False

    leading = np.select([has[:, GROSS], has[:, NET]], source.T[[GROSS, NET]], source[:, CEDED])
    labels = ["company", "line", *CLASS, "component", "origin_months"]
    rows = segments[labels].iloc[segment[leading]].rename_axis("segment").reset_index()
    derived = _derived(has, rows["segment"], assumptions)
    in_gross, in_net = _weights(has, class_has, derived)
    gross, net = (_weighted(weights, given) for weights in (in_gross, in_net))
    is_source = has[:, CEDED] & (derived != "ceded")
    premium = np.where(has, estimates["premium"].to_numpy()[source], np.nan)
    kept = premium[:, GROSS] - np.nan_to_num(premium[:, CEDED])
    rows = rows.assign(
        origin=estimates["origin"].to_numpy()[leading],
        kind="projection",
        estimated=np.bincount(row, estimates["estimated"]) > 0,
        reason=pd.Series(dtype="str"),
        premium=np.where(np.isnan(premium[:, NET]), kept, premium[:, NET]),
        **columns("gross", gross),
        **columns("ceded", np.where(is_source[:, None], given[:, CEDED], gross - net)),
        **columns("net", net),
    )
    sources = estimates[["segment", "unpaid", "carried", "premium"]].assign(
        row=row,
        reinsurance=basis,
        holds_no_case=no_case,
        gross_weight=in_gross[row, basis] * sign + 0.0,
        net_weight=in_net[row, basis] * sign + 0.0,
    )
    return Projected(rows, sources, given, has, class_has, derived)


def by_selection(selections: Sequence[Selection], values: np.ndarray) -> list[np.ndarray]:
    """A value for each of the `sources`, as an array shaped (segment, origin) for each selection.

    Origins without data have zero.
    """
    ends = np.cumsum([selection.present.sum() for selection in selections])
    arrays = [np.zeros(selection.present.shape, dtype=values.dtype) for selection in selections]
    for array, selection, own in zip(arrays, selections, np.split(values, ends[:-1]), strict=True):
        array[selection.present] = own
    return arrays


def _estimates(selection: Selection) -> pd.DataFrame:
    latest, ultimate = selection.latest, selection.ultimate
    return selection.by_origin(
        paid=latest.loss["paid"],
        reported=latest.loss["reported"],
        ultimate=ultimate,
        unpaid=ultimate - latest.paid_to_date,
        carried=latest.loss["carried"] - latest.paid_to_date,
        premium=latest.premium * latest.earned,
        estimated=False if selection.estimated is None else selection.estimated,
    )


def _outside_layers(sources: pd.DataFrame, months: Ints, assumptions: Assumptions) -> Bools:
    """The origins of a class with excess of loss treaties that none of them covers.

    They are in the net triangle, for the sake of its pattern, but they cede nothing.
    """
    built, covered = np.zeros((2, len(sources)), dtype=bool)
    classes = Classes(sources, assumptions.former_names)
    for treaty in assumptions.shared.treaties:
        if treaty.kind == "excess_of_loss":
            named = classes.named_by(treaty.reserving_class)
            built, covered = built | named, covered | (named & treaty.covers_origins(months))
    return built & ~covered


def _holds_no_case(segments: pd.DataFrame, sets: Ints, segment: Ints, values: Floats) -> Bools:
    """The origins of ALAE or salvage that is known only as paid, in a book with reported losses.

    No case reserves are set on it, so all that is unpaid of it is IBNR.
    """
    is_reported = np.bincount(sets[segment], np.isfinite(values[:, 1]), len(segments)) > 0
    is_paid_only = is_of_family(segments["component"], "alae", "salvage") & ~is_reported[sets]
    return np.asarray(is_paid_only[segment] & is_reported.any())


def _signs(segments: pd.DataFrame, segment: Ints, values: Floats) -> Floats:
    """For each segment, -1 if it is salvage that is given as positive recoveries, or else 1."""
    to_date, ultimate = (
        np.bincount(segment, np.nansum(part, axis=1), len(segments))
        for part in (values[:, :2], values[:, 2:])
    )
    positive = np.where(to_date == 0, ultimate, to_date) >= 0
    return np.where(is_of_family(segments["component"], "salvage") & positive, -1.0, 1.0)


def _refuse_two_of_one_basis(segments: pd.DataFrame, kinds: Ints) -> None:
    if (repeated := pd.Index(kinds).duplicated()).any():
        one, other, *_ = segments.index[kinds == kinds[repeated][0]]
        raise DataRefused(
            f"{one} and {other} are the same triangle of one class, since data that does not say "
            "is taken as net. Mark one of them as gross or ceded, or leave it out."
        )


def _derived(has: Bools, segments: pd.Series, assumptions: Assumptions) -> np.ndarray:
    """Which of the three each row works out from the other two. It is blank if it has only one."""
    count = has.sum(axis=1)
    derived = np.where(count == 2, np.array(BASES, dtype=object)[has.argmin(axis=1)], "")
    with_all = np.flatnonzero(count == 3)
    for rows, settings in assumptions.groups(segments.iloc[with_all].tolist()):
        derived[with_all[rows]] = settings.reinsurance.derive if settings.reinsurance else "ceded"
    return derived


def _weights(has: Bools, class_has: Bools, derived: np.ndarray) -> tuple[Floats, Floats]:
    """The weights of each row's three triangles in its gross amounts, and in its net ones."""
    weights = np.full((len(has), 2, len(BASES)), np.nan)
    weights[has[:, NET]] = (_UNKNOWN, (0, 0, 1))
    weights[has[:, GROSS]] = ((1, 0, 0), (1, 0, 0))
    # Beside net and ceded triangles, an origin with no ceded row had nothing ceded.
    weights[has[:, NET] & class_has[:, CEDED] & ~class_has[:, GROSS]] = ((0, 0, 1), (0, 0, 1))
    for name, from_two in _FROM_TWO.items():
        weights[derived == name] = from_two
    return weights[:, 0], weights[:, 1]


def _weighted(weights: Floats, given: Floats) -> Floats:
    return np.where(weights[..., None] == 0, 0.0, weights[..., None] * given).sum(axis=1)
