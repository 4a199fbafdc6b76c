"""The returns in a few lines, for the page and the terminal."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import percent, percentile, series
from reserving.returns.development.history import CARRIED

TITLES = {
    "solvency_ii": "Solvency II",
    "ifrs17": "IFRS 17",
    "schedule_p": "Schedule P",
    "us_gaap": "US GAAP",
}
BOOKED, TOTAL = "Booked reserve", "Net liability in the return"
_ROUNDING = 1e-12
_STEPS = {
    "margin": ("Management's margin", -1),
    "ulae": ("ULAE, shown apart", -1),
    "discount": ("Discount", -1),
    "risk_margin": ("Risk margin", 1),
    "risk_adjustment": ("Risk adjustment", 1),
}
"""The columns that lead from the booked reserve to a return's total, with their names and signs."""
_BRIDGES = {
    "solvency_ii": ("solvency_ii", ("margin", "discount", "risk_margin"), "technical_provision"),
    "ifrs17": ("ifrs17", ("margin", "discount", "risk_adjustment"), "liability"),
    "schedule_p": ("schedule_p_totals", ("ulae",), "unpaid"),
    "us_gaap": ("us_gaap_reconciliation", ("ulae",), "net_liability"),
}
"""Each return's view, its steps and its total."""


@dataclass(frozen=True)
class Overview:
    """The `bridge` from the booked reserve to each return, and `remarks` on them in sentences."""

    bridge: pd.DataFrame
    remarks: list[str]

    def lines(self, money: Callable[[float, bool], str]) -> Iterator[tuple[str, list[str]]]:
        """Each row's name and cells. `money` writes an amount, with its sign if it is a step."""
        for name, *values in self.bridge.itertuples():
            is_step = name not in (BOOKED, TOTAL)
            texts = ["unknown" if pd.isna(v) else money(v, is_step) for v in values]
            yield (
                name,
                ["" if is_step and v == 0 else t for v, t in zip(values, texts, strict=True)],
            )


def returns_made(report_data: ReportData) -> list[str]:
    """The returns of a version. They are for the whole book, so an extract has none."""
    if report_data.chosen is not None:
        return []
    assumptions = report_data.view("assumptions")
    stated = assumptions.loc[assumptions["key"] == "returns.make", "value"]
    asked = [json.loads(value) if value.startswith("[") else [value] for value in stated]
    return [name for name in TITLES if any(name in names for names in asked)]


def bridge(view: Callable[[str], pd.DataFrame | None], names: list[str]) -> pd.DataFrame:
    """From the booked reserve to the net total, with a column for each of these returns.

    An amount is NaN if it is unknown for any class. Steps that are nil throughout are left out.
    """
    columns = {}
    for name in names:
        source, steps, total = _BRIDGES[name]
        if (rows := view(source)) is not None:
            sums = rows[["booked", *steps, total]].sum(skipna=False)
            sums = sums.mask(sums.abs() < _ROUNDING * abs(sums["booked"]), 0.0)
            moved = {label: sign * sums.get(key, 0.0) for key, (label, sign) in _STEPS.items()}
            columns[TITLES[name]] = {BOOKED: sums["booked"], **moved, TOTAL: sums[total]}
    table = pd.DataFrame(columns)
    return table[(table != 0).any(axis=1) | table.index.isin([BOOKED, TOTAL])]


def overview(figures: Figures) -> Overview | None:
    """The overview, if any return was made."""
    if not (made := returns_made(figures.report_data)):
        return None
    return Overview(bridge(figures.report_data.view, made), list(_remarks(figures, made)))


def _remarks(figures: Figures, made: list[str]) -> Iterator[str]:
    view, money = figures.report_data.view, figures.money
    if "solvency_ii" in made:
        net, gross = view("solvency_ii")[["best_estimate", "gross_best_estimate"]].sum(skipna=False)
        if pd.notna(net):
            also = f", and {money(gross)} gross" if pd.notna(gross) else ""
            yield f"The Solvency II best estimate is {money(net)} net{also}."
    if "ifrs17" in made:
        rows = view("ifrs17")
        if len(levels := rows["confidence_level"].dropna().round(2).unique()) == 1:
            model = rows["range_model"].iloc[0]
            yield f"The IFRS 17 liability is {percentile(levels[0])} ({model} model)."
    if "schedule_p" in made:
        if pd.notna(development := view("schedule_p_totals")["one_year"].sum(skipna=False)):
            rows = view("schedule_p")
            before = rows[rows["year_end"] < rows["year_end"].max()]
            sources = before.loc[before["year_end"] == before["year_end"].max(), "source"]
            start = ", from the data's carried losses" * (CARRIED in set(sources))
            yield f"Schedule P's one-year development is {money(development, True)}{start}."
        ratios = view("iris_ratios")
        unusual = ratios[ratios["is_unusual"].eq(True)]
        named = [f"{row.ratio} at {percent(row.value)}" for row in unusual.itertuples()]
        if named and not ratios["ratio"].duplicated().any():
            yield f"IRIS ratios outside their usual range: {series(named)}."
        elif named:
            yield f"IRIS ratios outside their usual range: {len(named):,}, among all companies."
