"""Whether a class's gross, ceded and net amounts make sense together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.reinsurance import ReinsuranceSettings
from reserving.close.booking.projected import CEDED, GROSS, NET, Projected
from reserving.close.booking.rows import BASES, ROUNDING, amounts, flag, is_of_family, unpaid
from reserving.core.amounts import amount, decimals_for
from reserving.core.arrays import Bools
from reserving.core.findings import findings

_DATA_TOLERANCE = 1e-3
"""Three triangles that were each rounded agree within this share of the gross amount."""
_IMMATERIAL = 1e-4
"""A share of the gross ultimate below which two projections differ by rounding alone."""


def check_reinsurance(
    projected: Projected, rows: pd.DataFrame, by_treaty: Bools, assumptions: Assumptions
) -> Iterator[pd.DataFrame]:
    """The findings. `rows` are the projected rows after treaties, which reached `by_treaty`."""
    yield from _missing_triangles(projected, rows, by_treaty)
    yield from _all_three(projected, assumptions)
    yield from _ceded_below_zero(rows)


def unknown_reserves(projected: Projected, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A warning of the projections that `sum(net_unpaid)` passes over.

    A book of reported losses alone needs none, unless ULAE or an adjustment gives it a total.
    """
    has_total = np.isfinite(projected.given[..., 0]).any() or np.isfinite(unpaid(rows, "net")).any()
    rows = rows.iloc[: len(projected.rows)]
    only_ceded = ~projected.has[:, [GROSS, NET]].any(axis=1)
    unknown = np.isnan(unpaid(rows, "net")) & ~only_ceded
    if has_total and unknown.any():
        text = (
            "The net reserve of {} is unknown, and the booked reserve leaves it out, because a "
            "triangle behind it has no paid losses. Add them."
        )
        ibnr = (rows["net_ultimate"] - rows["net_reported"]).to_numpy()
        yield flag(rows, unknown, "reserve_unknown", "warning", text, ibnr)


def _missing_triangles(
    projected: Projected, rows: pd.DataFrame, by_treaty: Bools
) -> Iterator[pd.DataFrame]:
    has, class_has = projected.has, projected.class_has
    alone = has & (has.sum(axis=1, keepdims=True) == 1)
    text = "There are gross losses for {} but no net ones, so nothing is ceded there. Add them."
    lacks_net = alone[:, GROSS] & class_has[:, NET] & ~by_treaty
    yield flag(rows, lacks_net, "reinsurance_incomplete", "warning", text, unpaid(rows, "gross"))
    text = "There are net losses for {} but no gross ones, so the gross reserve leaves them out."
    lacks_gross = alone[:, NET] & class_has[:, GROSS]
    yield flag(rows, lacks_gross, "reinsurance_incomplete", "warning", text, unpaid(rows, "net"))
    text = (
        "There are ceded losses for {} but no gross or net ones, so the booked reserve leaves them "
        "out. Add the gross or the net triangle."
    )
    yield flag(
        rows, alone[:, CEDED], "reinsurance_incomplete", "warning", text, unpaid(rows, "ceded")
    )


def _all_three(projected: Projected, assumptions: Assumptions) -> Iterator[pd.DataFrame]:
    """Where gross, ceded and net are all given: the data must tie, and the projections agree."""
    with_all = projected.has.all(axis=1)
    rows, given = projected.rows[with_all], projected.given[with_all]
    gaps = given[:, GROSS] - given[:, CEDED] - given[:, NET]
    for level, measure in enumerate(("paid", "reported")):
        apart = np.abs(gaps[:, level]) > _DATA_TOLERANCE * np.abs(given[:, GROSS, level])
        text = (
            f"Gross less ceded is not net in the latest {measure} losses of {{}}. Check the data."
        )
        yield flag(rows, apart, "reinsurance_does_not_tie", "warning", text, gaps[:, level])
    gross = given[:, GROSS]
    to_date = np.where(np.isnan(gross[:, 0]), gross[:, 1], gross[:, 0])
    by_row = pd.DataFrame(
        {"gap": gaps[:, 2], "reserve": np.abs(gross[:, 2] - to_date), "ultimate": gross[:, 2]}
    )
    totals = by_row.groupby([rows["segment"].to_numpy(), projected.derived[with_all]]).sum()
    for (segment, derived), gap, reserve, ultimate in totals.itertuples():
        if abs(gap) <= _IMMATERIAL * abs(ultimate):
            continue
        settings = assumptions.for_segment(segment).reinsurance or ReinsuranceSettings()
        above = (gap < 0) != (derived == "gross")
        others = " and ".join(basis for basis in BASES if basis != derived)
        text = (
            f"The {derived} triangle's own ultimate is {amount(abs(gap), decimals_for([gap]))} "
            f"{'above' if above else 'below'} what {others} imply. The ledger uses {others}; "
            "reinsurance.derive can choose another pair."
        )
        wide = abs(gap) > settings.tolerance * reserve
        yield findings(
            "projections_differ", "warning" if wide else "info", text, segment, None, gap
        )


def _ceded_below_zero(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Salvage is negative, and so is the reinsurers' share of it."""
    sign = np.where(is_of_family(rows["component"], "salvage"), -1.0, 1.0)[:, None]
    gross, ceded = (sign * amounts(rows, basis) for basis in ("gross", "ceded"))
    noise = np.maximum(_IMMATERIAL * np.abs(gross[:, 2]), ROUNDING)
    lowest = np.fmin.reduce(ceded, axis=1)
    above = (lowest < -noise) & (gross[:, 2] >= 0)
    text = (
        "Net is above gross in {}. Check that the triangles are labelled rightly and that ceded "
        "amounts are positive, or select the net ultimate as a ratio to gross."
    )
    yield flag(rows, above, "net_above_gross", "warning", text, lowest)
    gross_reserve, reserve = gross[:, 2] - gross[:, 0], ceded[:, 2] - ceded[:, 0]
    reserve_above = ~above & (reserve < -noise) & (gross_reserve >= 0)
    text = "The net reserve of {} is above the gross reserve. Review the two selections together."
    yield flag(rows, reserve_above, "net_above_gross", "warning", text, reserve)
    ibnr = ceded[:, 2] - ceded[:, 1]
    text = (
        "Ceded IBNR is negative in {}: the ledger expects reinsurers to pay less than has been "
        "reported to them. Review the gross and net selections together."
    )
    # A share of a gross IBNR that is itself negative is no disagreement.
    negative = ibnr < np.minimum(gross[:, 2] - gross[:, 1], 0) - noise
    yield flag(rows, negative, "negative_ceded_ibnr", "warning", text, ibnr)
    text = "Reinsurers' share of {} is above the gross ultimate, so the net ultimate is negative."
    excess = ceded[:, 2] - gross[:, 2]
    yield flag(
        rows, (excess > noise) & (gross[:, 2] >= 0), "ceded_above_gross", "warning", text, excess
    )
