"""The booked reserve from the ledger: its bridge, subtotals, range, drivers and roll-forward."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from reserving.reports.content.booked_steps import Step, steps_between, without_transfers
from reserving.reports.content.gross_and_net import BASES, Line, added, added_by
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import (
    BESIDE_DEVELOPMENT,
    PeriodName,
    capital,
    count,
    in_driver_order,
    long_date,
    words,
)

LEVELS = {"line": "line", "company": "company", "class": "reserving_class"}
"""Each level of subtotal, as ledger_ranges names it, and its column of the ledger."""
_COMPONENTS = {
    "loss": "Projected losses",
    "large": "Large losses",
    "catastrophe": "Catastrophes",
    "alae": "Allocated expenses (ALAE)",
    "salvage": "Salvage and subrogation",
}
_ADJUSTMENTS_NAMED = 4
_ROUNDING = 1e-9


def is_more_than_losses(ledger: pd.DataFrame) -> bool:
    """Whether a ledger says anything that the reserves view does not."""
    return bool(
        (ledger["component"] != "loss").any()
        or ledger["gross_ultimate"].notna().any()
        or (ledger["exchange_rate"].fillna(1.0) != 1).any()
    )


@dataclass(frozen=True)
class Booked:
    """The ledger of some reserving classes. `classes` is None for the whole book."""

    report_data: ReportData
    whole_ledger: pd.DataFrame
    classes: Sequence[str] | None
    period: PeriodName
    is_estimated: bool
    decimals: int

    def view(self, name: str) -> pd.DataFrame:
        return self._of_classes(self.report_data.view(name))

    def _of_classes(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows if self.classes is None else rows[rows["reserving_class"].isin(self.classes)]

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The rows, with the reserve as `gross`, `ceded` and `net`: unpaid, or else IBNR."""
        rows = self._of_classes(self.whole_ledger)
        return rows.assign(**{b: rows[f"{b}_unpaid"].fillna(rows[f"{b}_ibnr"]) for b in BASES})

    @cached_property
    def total(self) -> pd.Series:
        return added(self.ledger)

    @cached_property
    def bases(self) -> list[str]:
        """The columns to show: all three, or only net if nothing is known gross."""
        return BASES if self.ledger["gross"].notna().any() else ["net"]

    @cached_property
    def margin(self) -> float | None:
        """The net margin, or None if management has booked no figure of its own."""
        rows = self.ledger[self.ledger["kind"] == "margin"]
        return float(rows["net"].sum()) if len(rows) else None

    @cached_property
    def bridge(self) -> list[Line]:
        """From projected losses to the booked reserve. A line that is a total adds those above."""
        kinds = dict(list(self.ledger.groupby("kind")))
        none = self.ledger.iloc[:0]
        projected = dict(list(kinds.get("projection", none).groupby("component")))
        order = [*_COMPONENTS, *sorted(set(projected) - set(_COMPONENTS))]
        lines = [
            Line(_COMPONENTS.get(name) or capital(words(name)), added(projected[name]))
            for name in order
            if name in projected
        ]
        adjustments = kinds.get("adjustment", none)
        if (named := adjustments["component"].nunique()) > _ADJUSTMENTS_NAMED:
            lines.append(Line(count(named, "adjustment"), added(adjustments)))
        else:
            by_name = adjustments.groupby("component")
            lines += [Line(f"Adjustment: {name}", added(own)) for name, own in by_name]
        if "ulae" in kinds:
            lines.append(Line("Unallocated expenses (ULAE)", added(kinds["ulae"])))
        if "margin" in kinds:
            estimate = added(self.ledger[self.ledger["kind"] != "margin"])
            lines.append(Line("Actuarial estimate", estimate, is_total=True))
            lines.append(Line("Management's margin", added(kinds["margin"])))
        return [*lines, Line("Booked reserve", self.total, is_total=True)]

    @cached_property
    def case_and_ibnr(self) -> list[Line]:
        """The booked reserve in its two parts, if the data gives both for all of it."""
        rows = self.ledger
        if rows["net_case"].isna().any():
            return []
        return [
            Line(name, added(rows[[f"{basis}_{part}" for basis in BASES]].set_axis(BASES, axis=1)))
            for name, part in (("Of which case reserves", "case"), ("Of which IBNR", "ibnr"))
        ]

    def subtotals(self, level: str) -> pd.DataFrame:
        """The booked reserve by line, company or class, the largest first.

        Beside gross, ceded and net are the net `margin`, `development` and range.
        """
        column, unnamed = LEVELS[level], f"(no {level})"
        rows, names = self.ledger, self.ledger[column].fillna(unnamed)
        table = added_by(rows, names)
        table["margin"] = (
            rows["net"].where(rows["kind"] == "margin").groupby(names).sum(min_count=1)
        )
        by_class = self.development.sum(axis=1).groupby("segment").sum()
        homes = names.groupby(rows["reserving_class"]).first().reindex(by_class.index)
        table["development"] = by_class.groupby(homes).sum()
        if self.report_data.earlier:
            table["development"] = table["development"].fillna(0.0)
        ranges = self._ranges.query("reinsurance == 'net' and level == @level").set_index("name")
        ranges = ranges.reindex(table.index)
        # An extract may hold only part of a line, and the line's range is then not its own.
        ranges = ranges[_agree(ranges["booked"], table["net"])]
        table = table.join(ranges[["p5", "p95", "booked_percentile", "without_range"]])
        return table.sort_values("net", key=abs, ascending=False, kind="stable")

    @cached_property
    def levels(self) -> list[str]:
        """The levels that the data names, of line and company, or else the class."""
        named = [level for level in ("line", "company") if self.ledger[level].notna().any()]
        return named if "line" in named else ["class", *named]

    @property
    def all_levels(self) -> list[str]:
        """`levels`, then the class if the classes are not simply the lines."""
        is_line = (self.ledger["reserving_class"] == self.ledger["line"]).all()
        return self.levels if is_line else list(dict.fromkeys([*self.levels, "class"]))

    def largest(self, level: str, most: int) -> list[Line]:
        """At most this many subtotals. The last holds all the rest, so that they add up."""
        table = self.subtotals(level)[BASES]
        shown = table if len(table) <= most else table.head(most - 1)
        lines = [Line(str(name), amounts) for name, amounts in shown.iterrows()]
        rest = table.iloc[len(shown) :]
        return [*lines, Line(f"{len(rest):,} more", added(rest))] if len(rest) else lines

    @cached_property
    def additions(self) -> pd.DataFrame:
        """Each class's adjustments and margin, with the reason given, the largest first."""
        rows = self.ledger[self.ledger["kind"].isin(["adjustment", "margin"])]
        groups = rows.groupby(["reserving_class", "component", "reason"], dropna=False)
        table = groups[BASES].sum(min_count=1).reset_index()
        return table.sort_values("net", key=abs, ascending=False, kind="stable")

    @cached_property
    def _ranges(self) -> pd.DataFrame:
        """The rows of ledger_ranges or, for a ledger that is only net losses, of rollup_ranges."""
        rows = self.report_data.view("ledger_ranges")
        if is_more_than_losses(self.whole_ledger) or len(rows):
            return rows
        plain = self.report_data.view("rollup_ranges")
        plain = plain.query("horizon == 'ultimate' and combination == 'copula'")
        place = plain["selected_percentile"]
        plain = plain.assign(booked_percentile=place, estimate_percentile=place)
        return plain.assign(reinsurance="net", booked=plain["selected_unpaid"]).reindex(
            columns=rows.columns
        )

    def range(self, basis: str = "net") -> pd.Series | None:
        """The range of exactly these classes, if there is one."""
        rows = self._ranges
        rows = rows[(rows["reinsurance"] == basis) & rows["p5"].notna()]
        if self.classes is None:
            rows = rows[rows["level"] == "book"]
        else:
            whole = self.whole_ledger
            outside = whole[~whole["reserving_class"].isin(self.classes)]
            exact = {
                level: name
                for level, column in LEVELS.items()
                if self.ledger[column].nunique(dropna=False) == 1
                and (name := self.ledger[column].iloc[0]) not in set(outside[column])
            } | ({"book": "all"} if outside.empty else {})
            rows = rows[rows["name"] == rows["level"].map(exact)]
        return rows.iloc[0] if len(rows) else None

    @cached_property
    def moved(self) -> pd.DataFrame:
        """The rows of ledger_movements. Reinsurance of a new origin counts with that origin."""
        rows = self.view("ledger_movements")
        is_new = rows["origin"] > rows["prior_valuation_date"]
        ceded_new = is_new & (rows["driver"] == "reinsurance")
        return rows.assign(driver=rows["driver"].mask(ceded_new, "new_origin"))

    @cached_property
    def net_movements(self) -> pd.DataFrame:
        """The net change by class (as `segment`) and origin, with a column for each driver."""
        rows = self.moved.rename(columns={"reserving_class": "segment"})
        wide = rows.groupby(["segment", "origin", "driver"])["net"].sum().unstack(fill_value=0.0)
        return wide[in_driver_order(wide.columns)]

    @cached_property
    def development(self) -> pd.DataFrame:
        """The net movements of prior origins' projected amounts."""
        return self.net_movements.drop(columns=list(BESIDE_DEVELOPMENT), errors="ignore")

    @cached_property
    def drivers(self) -> list[Line]:
        """The change in the ledger's ultimate by driver, and its total."""
        rows = self.view("ledger_movements")
        by_driver = dict(list(rows.groupby("driver")))
        lines = [
            Line(self.period.driver_heading(driver), self._known(added(by_driver[driver])))
            for driver in in_driver_order(by_driver)
            if (by_driver[driver][BASES].round(self.decimals).abs() > 0).any(axis=None)
        ]
        return [*lines, Line("Total", self._known(added(rows)), is_total=True)] if lines else []

    @cached_property
    def rolled(self) -> dict[str, pd.Series]:
        """The totals of each step of ledger_roll_forward, such as `opening` and `paid`."""
        rows = self.view("ledger_roll_forward")
        steps = ("opening", "exchange", "incurred", "paid", "transferred", "closing")
        sums = {s: added(rows.rename(columns={f"{b}_{s}": b for b in BASES})) for s in steps}
        return sums if len(rows) else {}

    @cached_property
    def opening(self) -> float:
        """The net reserve at the prior valuation, with IBNR where it had no paid losses."""
        if not self.rolled:
            return float("nan")
        before = self._of_classes(self.report_data.prior_view("ledger"))
        ibnr = before.loc[before["net_unpaid"].isna(), "net_ibnr"].sum()
        return float(self.rolled["opening"]["net"] + ibnr)

    @cached_property
    def steps(self) -> list[Step]:
        """What took the opening reserve to the closing one. They add up, on each basis."""
        if not self.rolled or self.ledger["net_unpaid"].isna().all():
            return []
        incurred = without_transfers(self.moved, self.view("ledger_roll_forward"))
        steps = steps_between(self.rolled, incurred, self.period, self.is_estimated, self._is_whole)
        return [
            replace(step, amounts=self._known(step.amounts))
            for step in steps
            if (step.amounts.abs() > self._noise).any()
        ]

    @cached_property
    def roll_forward(self) -> list[Line]:
        """The opening reserve, the `steps` and the closing reserve."""
        since, now = self.report_data.prior_date, self.report_data.valuation_date
        if since is None or not self.rolled or self.ledger["net_unpaid"].isna().all():
            return []
        name = "Booked" if self._is_whole else "Unpaid, where payments are known,"
        return [
            Line(f"{name} at {long_date(since)}", self.rolled["opening"]),
            *self.steps,
            Line(f"{name} at {long_date(now)}", self.rolled["closing"], is_total=True),
        ]

    @property
    def _is_whole(self) -> bool:
        """Whether the roll-forward, which needs paid losses, has all of the reserve."""
        return bool(_agree(self.rolled["closing"], self.total)["net"])

    @cached_property
    def _noise(self) -> float:
        """The size below which a change is only rounding."""
        return _ROUNDING * float(self.ledger["net_ultimate"].abs().sum())

    def _known(self, amounts: pd.Series) -> pd.Series:
        """A change, without the gross and ceded amounts if either valuation lacks their total."""
        if not self.rolled:
            return amounts
        return amounts.mask((self.rolled["opening"] + self.rolled["closing"]).isna())


def _agree(one: pd.Series, other: pd.Series) -> pd.Series:
    return (one - other).abs() <= _ROUNDING * (1 + other.abs())
