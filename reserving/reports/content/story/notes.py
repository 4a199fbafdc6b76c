"""The small print under the summary: what the totals cover, and what they leave out."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.reports.content.booked import Booked
from reserving.reports.content.figures import Figures
from reserving.reports.content.gross_and_net import added
from reserving.reports.content.wording import count, percentile, series

_NAMED = 3


def notes(figures: Figures) -> list[str]:
    """The sentences that apply to this version."""
    found = list(on_booked(figures, figures.booked) if figures.booked else _of_segments(figures))
    if (lacking := figures.origins["reserve"].isna()).any():
        found.append(
            f"The reserve leaves out {count(lacking.sum(), figures.period.one)} with neither paid "
            "nor reported losses."
        )
    if (figures.origins["earned_share"] < 1).any():
        found.append(
            f"For {figures.period.any} that is still earning, only the part earned so far is "
            "reserved."
        )
    if figures.segments["prior_rows"].notna().any():
        held = figures.total["prior_rows"]
        found.append(
            f"Schedule P's Prior rows carry a further "
            f"{figures.money(held) if pd.notna(held) else 'reserve'}. They are not projected, and "
            "are in no other figure here."
        )
    return found


def _of_segments(figures: Figures) -> Iterator[str]:
    total, money = figures.total, figures.money
    unpaid, reserve = figures.origins["unpaid"], figures.origins["reserve"]
    if unpaid.isna().all():
        yield "The data has no paid losses, so the reserve is IBNR, without case reserves."
    elif (bare := unpaid.isna() & reserve.notna()).any():
        text = (
            f"For {count(bare.sum(), figures.period.one)} with no paid losses the reserve is IBNR"
        )
        if figures.alike:
            yield (
                f"{text}, {money(reserve[bare].sum())}, without case reserves. Unpaid losses on "
                f"the rest are {money(total['unpaid'])}."
            )
        else:
            yield f"{text}, without case reserves."
    if figures.alike and is_discounted(figures):
        yield f"Discounted, unpaid losses are {money(total['present_value'])}."
    if figures.range is not None and (lacking := figures.range.get("segments_without_range")):
        held = figures.segments.loc[figures.segments["p5"].isna(), "reserve"].sum()
        yield (
            f"The range takes {count(lacking, 'segment')} with no range, and a reserve of "
            f"{money(held)}, as certain."
        )


def on_booked(figures: Figures, booked: Booked) -> Iterator[str]:
    """What the booked reserve and its range leave out, and how they are converted."""
    rows, money = booked.ledger, figures.money
    if text := _without_range(figures, booked):
        yield text
    if text := _only_net(figures, booked):
        yield text
    if (bare := rows["net_unpaid"].isna() & rows["net"].notna()).any():
        yield (
            f"Where the data has no paid losses the reserve is IBNR, "
            f"{money(rows.loc[bare, 'net'].sum())} net, without case reserves."
        )
    rates = rows[rows["exchange_rate"] != 1].groupby("currency")["exchange_rate"].first().dropna()
    if len(rates):
        listed = series([f"{currency} at {rate:.6g}" for currency, rate in rates.items()])
        yield f"Other currencies are converted at the valuation date's rates: {listed}."
    if is_discounted(figures) and len(cash := booked.view("ledger_cashflows")):
        yield f"Discounted, the net reserve is {money(cash['net_present_value'].sum())}."


def _without_range(figures: Figures, booked: Booked) -> str:
    """Which part of the booked reserve the range holds fixed, if any."""
    ranged = booked.range()
    if (
        ranged is None
        or pd.isna(ranged["without_range_parts"])
        or not ranged["without_range_parts"]
    ):
        return ""
    return (
        f"Of the net estimate, {figures.money(ranged['without_range'])} carries no range and is "
        f"held fixed: {ranged['without_range_parts']}."
    )


def _only_net(figures: Figures, booked: Booked) -> str:
    """Why there is no gross total in a book of which only some classes are known gross."""
    rows = booked.ledger
    is_net = rows["gross"].isna() & rows["net"].notna()
    if booked.bases == ["net"] or not is_net.any():
        return ""
    classes = sorted(rows.loc[is_net, "reserving_class"].unique())
    which = series(classes) if len(classes) <= _NAMED else count(len(classes), "class")
    rest = {basis: figures.money(value) for basis, value in added(rows[~is_net]).items()}
    return (
        f"There is no gross total, because {figures.money(rows.loc[is_net, 'net'].sum())} in "
        f"{which} is known only net. The rest is {rest['gross']} gross, {rest['ceded']} ceded and "
        f"{rest['net']} net."
    )


def is_discounted(figures: Figures) -> bool:
    rows = figures.segments
    return bool(
        ((rows["present_value"] - rows["unpaid"]).abs() > 1e-9 * rows["unpaid"].abs()).any()
    )


def carried_comparison(figures: Figures) -> str | None:
    """The carried reserve against the selected, for the segments that have a carried one."""
    rows = figures.segments.dropna(subset="carried_reserve")
    if rows.empty or figures.booked or not figures.alike:
        return None
    gap = (rows["carried_reserve"] - rows["reserve"]).sum()
    text = f"{figures.money(abs(gap))} {'above' if gap >= 0 else 'below'} the selected"
    if len(rows) < len(figures.segments):
        return f"{text}, on the {count(len(rows), 'segment')} with a carried figure"
    if figures.range is not None and pd.notna(place := figures.range["carried_percentile"]):
        return f"{text}, {percentile(place)}"
    return text
