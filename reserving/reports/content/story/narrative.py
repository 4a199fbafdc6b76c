"""The summary in plain sentences. Each states figures from the views, and guesses at nothing."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.core.periods import month_number
from reserving.reports.content.figures import Figures
from reserving.reports.content.story import causes
from reserving.reports.content.story.offsets import by_place, offsets
from reserving.reports.content.story.releases import releases
from reserving.reports.content.wording import count, long_date, origin_labels, percent, series

_NAMED = 3
_FROM_DATA = ("restatement", "experience", "premium", "residual")


def story(figures: Figures) -> list[str]:
    """Paragraphs on why the reserve moved or, at a first valuation, what it is made of."""
    if not figures.has_total:
        return [f"{figures.likeness.why_no_total} {_way_to_a_total(figures)}"]
    if figures.report_data.prior_date is None:
        return list(_first(figures))
    table = causes.by_cause(figures)
    parts = (
        [*_booked_change(figures), *releases(figures)],
        _change(figures, table),
        causes.split(figures, table),
        offsets(figures),
        [*_emergence(figures), *_beside_development(figures), *_stated(figures)],
    )
    return [text for part in parts if (text := " ".join(part))]


def impact(figures: Figures) -> str:
    """What each change of method or parameter did to prior origins, for the disclosure."""
    sums = figures.book_development.sum().drop(list(_FROM_DATA), errors="ignore")
    sums = sums[sums.round(figures.decimals) != 0]
    parts = [
        f"{figures.period.driver_phrase(name)} ({figures.money(value, True)})"
        for name, value in sums.items()
    ]
    return series(parts) if parts else ""


def _way_to_a_total(figures: Figures) -> str:
    if figures.has_close:
        return "An extract that holds whole reserving classes has their booked reserve."
    if "currency" in figures.likeness.differences:
        return "For a total, give a reporting currency and exchange rates under [currency]."
    return "The findings say why there is no ledger to add them in."


def _first(figures: Figures) -> Iterator[str]:
    yield "There is no earlier valuation to compare with, so there is no movement to explain."
    if figures.booked:
        yield from _largest_shares(figures.booked.subtotals("class")["net"])
        return
    total, money, origins = figures.total, figures.money, figures.origins
    if origins[["paid", "reported"]].notna().all(axis=None):
        yield (
            f"Of {money(total['ultimate'])} in ultimate losses, {money(total['paid'])} is paid, "
            f"{money(total['reported'] - total['paid'])} is in case reserves and "
            f"{money(total['ibnr'])} is IBNR."
        )
    if (origins["premium"] > 0).any():
        priced = origins[origins["premium"].notna()]
        where = f", on the {figures.period.many} that have premium" * (len(priced) < len(origins))
        if (premium := priced["premium"].sum()) > 0:
            ratio = priced["ultimate"].sum() / premium
            yield f"The ultimate loss ratio is {percent(ratio)}{where}."
    yield from _largest_shares(figures.segments["reserve"])


def _largest_shares(reserves: pd.Series) -> Iterator[str]:
    if len(reserves) > 1 and (total := reserves.sum()) > 0:
        largest = reserves.nlargest(min(_NAMED, len(reserves) - 1))
        parts = [f"{name} ({percent(value / total, 0)})" for name, value in largest.items()]
        yield f"The largest share of the reserve is in {series(parts)}."


def _booked_change(figures: Figures) -> Iterator[str]:
    """The change in the net booked reserve, and the steps of the roll-forward that add to it."""
    if not figures.booked:
        return
    now, money = figures.booked.total["net"], figures.money
    if pd.notna(moved := now - figures.opening_reserve):
        verb = f"has {'risen' if moved > 0 else 'fallen'} by {money(abs(moved))} to"
        verb = verb if round(moved, figures.decimals) else "is unchanged at"
        yield f"The net booked reserve {verb} {money(now)}."
    steps = pd.Series({step.phrase: step.amounts["net"] for step in figures.booked.steps})
    if parts := _largest(figures, steps, len(steps)):
        yield f"It moved with {series(parts)}."


def _change(figures: Figures, by_cause: pd.DataFrame) -> Iterator[str]:
    assert figures.report_data.prior_date is not None
    change, before = figures.book_change, figures.opening_reserve
    since = f"since {long_date(figures.report_data.prior_date)}"
    subject = "Projected net ultimates" if figures.booked else "Ultimate losses"
    subject += f" on prior {figures.period.many}"
    if round(change, figures.decimals) == 0:
        yield f"{subject} are unchanged in total {since}."
        if figures.is_held:
            return
    else:
        share = f", {percent(abs(change) / before)} of the reserve then" if before > 0 else ""
        verb = "risen" if change > 0 else "fallen"
        yield f"{subject} have {verb} by {figures.money(abs(change))} {since}{share}."
    yield from unfinished_periods(figures)
    if main := _largest(figures, causes.named_changes(figures, by_cause)):
        yield f"The main {'causes are' if len(main) > 1 else 'cause is'} {series(main)}."
    places = next(by_place(figures, figures.book_development.sum(axis=1)), pd.Series(dtype=float))
    if len(largest := _largest(figures, places)) > 1:
        yield f"The largest changes are in {series(largest)}."


def unfinished_periods(figures: Figures) -> Iterator[str]:
    """How much of the change is in the current year, which accounts do not call a prior year."""
    since, changes = figures.report_data.prior_date, figures.book_development.sum(axis=1)
    if since is None or changes.empty:
        return
    rows = changes.index.to_frame(index=False)
    months = figures.class_origin_months if figures.booked else figures.origin_months
    starts = rows["origin"].to_numpy().astype("datetime64[M]").astype(int)
    ends = starts + rows["segment"].map(months).to_numpy(dtype=float) - 1
    is_open = (starts <= month_number(since)) & (ends > month_number(since))
    if round(part := changes[is_open].sum(), figures.decimals):
        labels = series(sorted(origin_labels(rows[is_open], months).unique()))
        yield (
            f"Of that, {figures.money(part, True)} is on the part of {labels} that was earned by "
            f"then, and {figures.money(changes[~is_open].sum(), True)} on earlier "
            f"{figures.period.many}."
        )


def _largest(figures: Figures, amounts: pd.Series, most: int = _NAMED) -> list[str]:
    amounts = amounts[amounts.astype(float).round(figures.decimals) != 0]
    amounts = amounts.sort_values(key=abs, ascending=False, kind="stable").head(most)
    return [f"{name} ({figures.money(value, True)})" for name, value in amounts.items()]


def _emergence(figures: Figures) -> Iterator[str]:
    if not figures.alike:
        return
    rows = figures.report_data.view("actual_vs_expected").dropna(subset="expected")
    sums, money = rows.groupby("measure")[["actual", "expected"]].sum(), figures.money
    basis = f"{figures.likeness.kinds['reinsurance'].iloc[0]} " if figures.booked else ""
    parts = [
        f"{basis}{measure} losses moved by {money(actual)} against {money(expected)} expected"
        for measure, actual, expected in sums.itertuples()
    ]
    estimated = ", counting the months that are estimated" if figures.is_estimated else ""
    if parts:
        is_open = any(unfinished_periods(figures))
        current = " and the current one" if is_open else ""
        yield f"On prior {figures.period.many}{current}, {', and '.join(parts)}{estimated}."


def _stated(figures: Figures) -> Iterator[str]:
    if changed := len(figures.assumptions.changes):
        yield f"See Assumptions for {count(changed, 'change')} since the prior valuation."


def _beside_development(figures: Figures) -> Iterator[str]:
    if figures.booked and figures.booked.steps:
        return
    sums, periods = figures.book_movements.sum(), figures.period.many
    ultimates = "net ultimates" if figures.booked else "ultimate losses"
    if "new_origin" in sums:
        yield (
            f"New {periods} and newly earned exposure add a further "
            f"{figures.money(sums['new_origin'])} of {ultimates}."
        )
    if "dropped_origin" in sums:
        gone = figures.movements.index.unique("segment").difference(figures.segments.index)
        whole = f", among them all those of {count(len(gone), 'segment')}," if len(gone) else ""
        yield (
            f"{figures.period.heading}s that have left the data{whole} had "
            f"{figures.money(-sums['dropped_origin'])} of {ultimates}."
        )
