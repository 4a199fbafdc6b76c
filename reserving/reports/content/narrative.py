"""The summary in plain sentences. Each states figures from the views, and guesses at nothing."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.reports.content import disclosure
from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import (
    DRIVER_NAMES,
    count,
    long_date,
    origin_labels,
    percent,
    percentile,
    series,
)

_NAMED = 3
_FROM_DATA = ("restatement", "experience", "premium", "residual")


def story(figures: Figures) -> list[str]:
    """Paragraphs on why the reserve moved or, at a first valuation, what it is made of."""
    if figures.report_data.prior_date is None:
        return list(_first(figures))
    parts = (_change(figures), [*_emergence(figures), *_other_origins(figures), *_stated(figures)])
    return [text for part in parts if (text := " ".join(part))]


def notes(figures: Figures) -> list[str]:
    """What the totals cover, and what they leave out."""
    total, money, found = figures.total, figures.money, []
    unpaid, reserve = figures.origins["unpaid"], figures.origins["reserve"]
    if unpaid.isna().all():
        found.append("The data has no paid losses, so the reserve is IBNR, without case reserves.")
    elif (bare := unpaid.isna() & reserve.notna()).any():
        found.append(
            f"For {count(bare.sum(), 'origin')} with no paid losses the reserve is IBNR, "
            f"{money(reserve[bare].sum())}, without case reserves. Unpaid losses on the rest are "
            f"{money(total['unpaid'])}."
        )
    if reserve.isna().any():
        found.append(
            f"The reserve leaves out {count(reserve.isna().sum(), 'origin')} with neither paid nor "
            "reported losses."
        )
    if (figures.origins["earned_share"] < 1).any():
        found.append(
            "For an origin that is still earning, only the part earned so far is reserved."
        )
    if pd.notna(total["prior_rows"]):
        found.append(
            f"Schedule P's Prior rows carry a further {money(total['prior_rows'])}. They are not "
            "projected, and are in no other figure here."
        )
    if is_discounted(figures):
        found.append(f"Discounted, unpaid losses are {money(total['present_value'])}.")
    if figures.range is not None and (lacking := figures.range.get("segments_without_range")):
        held = figures.segments.loc[figures.segments["p5"].isna(), "reserve"].sum()
        found.append(
            f"The range takes {count(lacking, 'segment')} with no range, and a reserve of "
            f"{money(held)}, as certain."
        )
    return found


def is_discounted(figures: Figures) -> bool:
    rows = figures.segments
    return bool(
        ((rows["present_value"] - rows["unpaid"]).abs() > 1e-9 * rows["unpaid"].abs()).any()
    )


def carried_comparison(figures: Figures) -> str | None:
    """Against the selected reserve of the segments that have a carried one."""
    rows = figures.segments.dropna(subset="carried_reserve")
    if rows.empty:
        return None
    gap = (rows["carried_reserve"] - rows["reserve"]).sum()
    text = f"{figures.money(abs(gap))} {'above' if gap >= 0 else 'below'} the selected"
    if len(rows) < len(figures.segments):
        return f"{text}, on the {count(len(rows), 'segment')} with a carried figure"
    if figures.range is not None and pd.notna(place := figures.range["carried_percentile"]):
        return f"{text}, {percentile(place)}"
    return text


def impact(figures: Figures) -> str:
    """What each change of method or parameter did to prior origins, for the disclosure."""
    sums = figures.development.sum().drop(list(_FROM_DATA), errors="ignore")
    sums = sums[sums.round(figures.decimals) != 0]
    parts = [f"{DRIVER_NAMES[name][1]} ({figures.money(v, True)})" for name, v in sums.items()]
    return series(parts) if parts else ""


def _first(figures: Figures) -> Iterator[str]:
    total, money, origins = figures.total, figures.money, figures.origins
    yield "There is no earlier valuation to compare with, so there is no movement to explain."
    if origins[["paid", "reported"]].notna().all(axis=None):
        yield (
            f"Of {money(total['ultimate'])} in ultimate losses, {money(total['paid'])} is paid, "
            f"{money(total['reported'] - total['paid'])} is in case reserves and "
            f"{money(total['ibnr'])} is IBNR."
        )
    if (origins["premium"] > 0).any():
        priced = origins[origins["premium"].notna()]
        where = "" if len(priced) == len(origins) else ", on the origins that have premium"
        if (premium := priced["premium"].sum()) > 0:
            ratio = priced["ultimate"].sum() / premium
            yield f"The ultimate loss ratio is {percent(ratio)}{where}."
    if len(figures.segments) > 1 and total["reserve"] > 0:
        largest = figures.segments["reserve"].nlargest(min(_NAMED, len(figures.segments) - 1))
        parts = [f"{name} ({percent(v / total['reserve'], 0)})" for name, v in largest.items()]
        yield f"The largest share of the reserve is in {series(parts)}."


def _change(figures: Figures) -> Iterator[str]:
    assert figures.report_data.prior_date is not None
    change, before = figures.total[["development", "prior_reserve"]]
    since = f"since {long_date(figures.report_data.prior_date)}"
    if round(change, figures.decimals) == 0:
        yield f"Ultimate losses on prior origins are unchanged in total {since}."
    else:
        share = f", {percent(abs(change) / before)} of the reserve then" if before > 0 else ""
        verb = "risen" if change > 0 else "fallen"
        yield (
            f"Ultimate losses on prior origins have {verb} by {figures.money(abs(change))} "
            f"{since}{share}."
        )
    drivers = figures.development.sum()
    side = "above" if drivers.get("experience", 0) > 0 else "below"
    drivers = drivers.rename(lambda driver: DRIVER_NAMES[driver][1].format(side=side))
    if causes := _largest(figures, drivers):
        yield f"The main {'causes are' if len(causes) > 1 else 'cause is'} {series(causes)}."
    places = figures.development.sum(axis=1)
    if len(figures.segments) > 1:
        places = places.groupby("segment").sum()
    elif len(places):
        places.index = origin_labels(places.index.to_frame(), figures.described["origin_months"])
    if len(moved := _largest(figures, places)) > 1:
        yield f"The largest changes are in {series(moved)}."


def _largest(figures: Figures, amounts: pd.Series) -> list[str]:
    amounts = amounts[amounts.round(figures.decimals) != 0]
    amounts = amounts.sort_values(key=abs, ascending=False, kind="stable").head(_NAMED)
    return [f"{name} ({figures.money(value, True)})" for name, value in amounts.items()]


def _emergence(figures: Figures) -> Iterator[str]:
    rows = figures.report_data.view("actual_vs_expected").dropna(subset="expected")
    sums, money = rows.groupby("measure")[["actual", "expected"]].sum(), figures.money
    parts = [
        f"{measure} losses moved by {money(actual)} against {money(expected)} expected"
        for measure, actual, expected in sums.itertuples()
    ]
    if parts:
        yield f"On prior origins, {', and '.join(parts)}."


def _stated(figures: Figures) -> Iterator[str]:
    if changed := len(disclosure.changes(figures.report_data)):
        yield f"The review changes {count(changed, 'assumption')}, listed under Assumptions."


def _other_origins(figures: Figures) -> Iterator[str]:
    sums = figures.movements.sum()
    if "new_origin" in sums:
        yield (
            "New origins and newly earned exposure add a further "
            f"{figures.money(sums['new_origin'])} of ultimate losses."
        )
    if "dropped_origin" in sums:
        gone = figures.movements.index.unique("segment").difference(figures.segments.index)
        whole = f", among them all those of {count(len(gone), 'segment')}," if len(gone) else ""
        yield (
            f"Origins that have left the data{whole} had "
            f"{figures.money(-sums['dropped_origin'])} of ultimate losses."
        )
