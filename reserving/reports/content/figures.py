"""The figures that the report and the workbook share: by origin, by segment and in total."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from reserving.assumptions.sections.running.report import ReportSettings
from reserving.core.amounts import decimals_for
from reserving.core.findings import rank
from reserving.data.attributes import completed
from reserving.reports.content.assumptions.statements import Statements
from reserving.reports.content.booked import Booked, is_more_than_losses
from reserving.reports.content.history import History
from reserving.reports.content.likeness import Likeness
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.sizes import Sizes
from reserving.reports.content.wording import (
    BESIDE_DEVELOPMENT,
    PeriodName,
    figure,
    in_driver_order,
    origin_labels,
    with_origin_labels,
)

AMOUNTS = ["premium", "paid", "reported", "ultimate", "ibnr", "unpaid"]
_KEYS = ["segment", "origin"]
_OF_A_FAST_CLOSE = ("rolled_forward", "ultimates_held")
_RANGE = ["model", "p5", "p95", "selected_percentile", "carried_percentile"]


@dataclass(frozen=True)
class Figures:
    """A version's figures, each worked out when it is first wanted.

    A `reserve` is unpaid losses or, where paid losses are not given, IBNR. A segment's amounts
    are in its own currency. They are added across segments only if the segments are `alike`;
    otherwise the book's totals are those of `booked`, or there are none.
    """

    report_data: ReportData

    @cached_property
    def settings(self) -> ReportSettings:
        return self.report_data.settings()

    @property
    def title(self) -> str:
        return self.settings.title or "Loss reserve review"

    @property
    def units(self) -> str:
        currency = self.likeness.reporting_currency if self.booked else None
        if "currency" in self.likeness.differences and not currency:
            currency = "each segment's own currency"
        stated = self.settings.units
        if stated and currency and currency not in stated:
            return f"Amounts in {currency} ({stated})"
        return f"Amounts in {stated or currency or 'the units of the data'}"

    @cached_property
    def period(self) -> PeriodName:
        return PeriodName.of(self.described)

    @cached_property
    def assumptions(self) -> Statements:
        return Statements(self.report_data, self.period)

    @cached_property
    def history(self) -> History:
        return History(self.report_data)

    @cached_property
    def is_estimated(self) -> bool:
        """Whether the version was rolled forward from earlier data."""
        return not self.report_data.view("estimated_emergence").empty

    @cached_property
    def is_held(self) -> bool:
        """Whether the version kept the prior valuation's ultimates."""
        return not self.report_data.view("held_ultimates").empty

    @cached_property
    def was_held(self) -> bool:
        """Whether the prior valuation kept the ultimates of the one before it."""
        return not self.report_data.prior_view("held_ultimates").empty

    @cached_property
    def likeness(self) -> Likeness:
        return Likeness.of(self.report_data, self._ledger)

    @property
    def alike(self) -> bool:
        """Whether the segments' amounts may be added."""
        return not self.likeness.differences

    @cached_property
    def _ledger(self) -> pd.DataFrame:
        return self.report_data.view("ledger")

    @cached_property
    def has_close(self) -> bool:
        """Whether this ledger, or the one that it moved from, is more than the segments' sum."""
        ledgers = (self._ledger, self.report_data.prior_view("ledger"))
        return self._ledger["net_ultimate"].notna().any() and any(map(is_more_than_losses, ledgers))

    @cached_property
    def booked(self) -> Booked | None:
        """The booked reserve, where it is more than the segments' sum.

        An extract has one only if it holds every segment of its reserving classes.
        """
        data, classes = self.report_data, None
        if not self.has_close:
            return None
        if data.chosen is not None:
            everyone = data.reader("segments", data.run["run_id"], None)
            classes = self.described["reserving_class"].unique().tolist()
            if everyone["reserving_class"].isin(classes).sum() > len(self.described):
                return None
        return Booked(data, self._ledger, classes, self.period, self.is_estimated, self.decimals)

    @property
    def origin_months(self) -> pd.Series:
        """The length of an origin in each segment, including those that have left the data."""
        return self.likeness.segments["origin_months"]

    @cached_property
    def class_origin_months(self) -> pd.Series:
        """The shortest origin among each reserving class's segments."""
        return self.origin_months.groupby(self.likeness.segments["reserving_class"]).min()

    @cached_property
    def described(self) -> pd.DataFrame:
        return completed(self.report_data.view("segments")).set_index("segment")

    @cached_property
    def origins(self) -> pd.DataFrame:
        rows = self.report_data.view("reserves").sort_values(_KEYS, ignore_index=True)
        return rows.assign(
            label=origin_labels(rows, self.origin_months),
            reserve=rows["unpaid"].fillna(rows["ibnr"]),
            carried_reserve=rows["carried"] - rows["paid"].fillna(rows["reported"]),
        )

    @cached_property
    def movements(self) -> pd.DataFrame:
        """By segment and origin, with a column for each driver that moved anything."""
        wide = (
            self.report_data.view("movements").groupby([*_KEYS, "driver"])["amount"].sum().unstack()
        )
        return wide[[d for d in in_driver_order(wide.columns) if wide[d].any()]].fillna(0.0)

    @cached_property
    def development(self) -> pd.DataFrame:
        """The movements of prior origins."""
        return self.movements.drop(columns=list(BESIDE_DEVELOPMENT), errors="ignore")

    @cached_property
    def book_movements(self) -> pd.DataFrame:
        """The movements that may be added up: the ledger's net ones, or those of like segments."""
        if self.booked:
            return self.booked.net_movements
        return self.movements if self.alike else self.movements.iloc[:0, :0]

    @cached_property
    def book_development(self) -> pd.DataFrame:
        return self.book_movements.drop(columns=list(BESIDE_DEVELOPMENT), errors="ignore")

    @property
    def book_change(self) -> float:
        """The change in the ultimates of prior origins."""
        return float(self.book_development.to_numpy().sum())

    @property
    def sense(self) -> int:
        """1 if a rise in the total is adverse, and -1 in an extract of recoveries alone."""
        return 1 if self.booked else int(self.likeness.senses.max())

    @property
    def has_total(self) -> bool:
        return self.alike or self.booked is not None

    @cached_property
    def opening_reserve(self) -> float:
        """The reserve at the prior valuation that `book_movements` are measured against."""
        if self.booked:
            return self.booked.opening
        return float(self.total["prior_reserve"])

    @cached_property
    def rolled(self) -> pd.DataFrame:
        return self.report_data.view("roll_forward")

    @cached_property
    def findings(self) -> pd.DataFrame:
        """In the order that a reviewer should read them, with their `tier`, in the pack's words."""
        reserves = self.origins.groupby("segment")["reserve"].sum()
        rows = rank(self.report_data.view("findings"), reserves, self.likeness.rates)
        months = rows["segment"].map(self.origin_months).fillna(1).astype(int)
        texts = list(zip(rows["message"].tolist(), months.tolist(), strict=True))
        worded = {text: self.period.reword(with_origin_labels(*text)) for text in set(texts)}
        return rows.assign(message=pd.array([worded[text] for text in texts], dtype="str"))

    @cached_property
    def unsignable(self) -> pd.DataFrame:
        """The findings of results that an actuary would not sign, the largest first.

        Those of a fast close are left out, since its cautions stand above the whole pack.
        """
        rows = self.findings
        return rows[(rows["tier"] == "unsignable") & ~rows["rule"].isin(_OF_A_FAST_CLOSE)]

    @cached_property
    def segments(self) -> pd.DataFrame:
        """A row for each segment, the largest reserve first."""
        by_segment, view = self.origins.groupby("segment"), self.report_data.view
        ranges = view("ranges").query("horizon == 'ultimate' and is_chosen == True")
        warnings = self.findings.loc[self.findings["severity"] != "info", "segment"].value_counts()
        cash = view("cashflow_totals").set_index("segment")
        table = self.described.join(
            [
                by_segment[[*AMOUNTS, "reserve"]].sum(min_count=1),
                by_segment[["carried_reserve"]].sum(skipna=False),
                ranges.set_index("segment")[_RANGE],
            ]
        )
        table = table.join(
            pd.DataFrame(
                {
                    "development": self.development.sum(axis=1).groupby("segment").sum(),
                    "prior_reserve": self._prior_reserves,
                    "prior_rows": view("prior_rows").groupby("segment")["carried_reserve"].sum(),
                    "present_value": cash["present_value"],
                    "duration_years": cash["duration_years"],
                },
                dtype=float,
            )
        )
        table["warnings"] = warnings.reindex(table.index, fill_value=0)
        table.loc[table["prior_reserve"].isna(), "development"] = np.nan
        size = table["reserve"].abs().fillna(0) * self.likeness.rates.reindex(table.index)
        order = np.lexsort([table.index.argsort().argsort(), -size])
        return table.iloc[order]

    @cached_property
    def prior_ultimates(self) -> pd.DataFrame:
        """The prior valuation's `ultimate` and `reserve`, by today's segments and origins.

        They come from the roll-forward, which follows a class that was renamed, merged or split.
        """
        stored = self.report_data.prior_view("reserves")[[*_KEYS, "ultimate", "ibnr"]]
        rows = self.rolled.merge(stored, on=_KEYS, how="left", suffixes=("_now", ""))
        rows = rows[(rows["prior_ultimate"] != 0) | rows["ultimate"].notna()]
        reserve = rows["prior_unpaid"].fillna(rows["ibnr"])
        return rows[_KEYS].assign(ultimate=rows["prior_ultimate"], reserve=reserve)

    @cached_property
    def _prior_reserves(self) -> pd.Series:
        return self.prior_ultimates.groupby("segment")["reserve"].sum()

    @cached_property
    def total(self) -> pd.Series:
        """The sums of the segments' amounts, all of which are missing unless they are `alike`."""
        columns = [*AMOUNTS, "reserve", "carried_reserve", "prior_rows", "present_value"]
        total = self.segments[columns].sum(min_count=1)
        if self.report_data.earlier:
            total["development"] = self.development.to_numpy().sum()
            total["prior_reserve"] = self._prior_reserves.sum()
        total = total.reindex([*columns, "development", "prior_reserve"])
        return total if self.alike else total * np.nan

    @cached_property
    def decimals(self) -> int:
        in_one_currency = (
            self.origins["segment"].map(self.likeness.rates) * self.origins["ultimate"]
        )
        return decimals_for([in_one_currency.sum()])

    def money(self, value: float, signed: bool = False) -> str:
        return figure(value, self.decimals, signed)

    def money_of(self, segment: str, value: float, signed: bool = False) -> str:
        """A segment's amount, followed by its currency in a book that has more than one."""
        code = self.likeness.currencies.get(segment, "") if pd.notna(value) else ""
        return f"{self.money(value, signed)} {code}".rstrip()

    @property
    def reserve_name(self) -> str:
        known = self.origins["unpaid"].notna()
        return "Unpaid losses" if known.all() else "Reserve" if known.any() else "IBNR"

    @cached_property
    def rollups(self) -> pd.DataFrame:
        """The ultimate range of each group that is here in full, by level and name."""
        rows = self.report_data.view("rollup_ranges").query("horizon == 'ultimate'")
        if self.has_close or not self.alike:
            rows = rows.iloc[:0]  # They are net and converted, so are not of the segments' sum.
        # The chosen models are joined by the copula, unless all are hindsight.
        rows = rows.sort_values("combination", key=lambda c: c != "copula", kind="stable")
        rows = rows.drop_duplicates(["level", "name"]).set_index(["level", "name"])
        held = {level: self.segments[level].value_counts() for level in ("line", "company")}
        held["book"] = pd.Series({"all": len(self.segments)})
        counts = pd.concat(held).reindex(rows.index)
        return rows[(rows["segments"] == counts) & rows["p5"].notna()]

    @cached_property
    def range(self) -> pd.Series | None:
        """The range of the total, if the version has one for exactly these segments."""
        if len(self.segments) == 1:
            own = self.segments.iloc[0]
            return None if pd.isna(own["p5"]) else own[_RANGE]
        whole = self.rollups[self.rollups["segments"] == len(self.segments)]
        return whole.iloc[0] if len(whole) else None

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Totals by line of business, where that says more than the list of segments does."""
        lines = self.segments["line"].fillna("(no line)")
        grouped = self.segments.groupby(lines)
        table = grouped[["ultimate", "reserve", "development"]].sum(min_count=1)
        table["carried_reserve"] = grouped["carried_reserve"].sum(skipna=False)
        table["segments"] = grouped.size()
        ranges = self.rollups.reset_index().query("level == 'line'").set_index("name")
        table = table.join(ranges[["p5", "p95"]]).sort_values("reserve", ascending=False)
        is_useful = self.alike and not self.booked and 1 < len(table) < len(self.segments)
        return table if is_useful else table.iloc[:0]

    @cached_property
    def like_totals(self) -> pd.DataFrame:
        """Totals of each set of like segments, named as in "EUR gross loss"."""
        kinds = self.likeness.kinds.reindex(self.segments.index)[self.likeness.differences]
        names = kinds.replace("", "(no currency)").agg(" ".join, axis=1)
        groups = self.segments.groupby(names)
        return groups[[*AMOUNTS, "reserve", "development"]].sum(min_count=1)

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self.segments, self.origins)
