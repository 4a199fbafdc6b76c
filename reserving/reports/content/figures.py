"""The figures that the report and the workbook share: by origin, by segment and in total."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from reserving.assumptions.sections.report import ReportSettings
from reserving.core.amounts import decimals_for
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import DRIVER_NAMES, OTHER_ORIGINS, figure, origin_labels

AMOUNTS = ["premium", "paid", "reported", "ultimate", "ibnr", "unpaid"]
_CELLS_READ = 50_000
_DETAILED = 200
"""The most segments whose triangles, factors and selections go in one workbook."""
_KEYS = ["segment", "origin"]
_RANGE = ["model", "p5", "p95", "selected_percentile", "carried_percentile"]


@dataclass(frozen=True)
class Figures:
    """The `reserve` is unpaid losses or, where paid losses are not given, IBNR, as in ranges."""

    report_data: ReportData

    @cached_property
    def settings(self) -> ReportSettings:
        return self.report_data.settings()

    @property
    def title(self) -> str:
        return self.settings.title or "Loss reserve review"

    @property
    def units(self) -> str:
        return f"Amounts in {self.settings.units or 'the units of the data'}"

    @cached_property
    def described(self) -> pd.DataFrame:
        return self.report_data.view("segments").set_index("segment")

    @cached_property
    def origins(self) -> pd.DataFrame:
        rows = self.report_data.view("reserves").sort_values(_KEYS, ignore_index=True)
        return rows.assign(
            label=origin_labels(rows, self.described["origin_months"]),
            reserve=rows["unpaid"].fillna(rows["ibnr"]),
            carried_reserve=rows["carried"] - rows["paid"].fillna(rows["reported"]),
        )

    @cached_property
    def movements(self) -> pd.DataFrame:
        """By segment and origin, with a column for each driver that moved anything."""
        wide = (
            self.report_data.view("movements").groupby([*_KEYS, "driver"])["amount"].sum().unstack()
        )
        return wide[[d for d in DRIVER_NAMES if d in wide and wide[d].any()]].fillna(0.0)

    @cached_property
    def development(self) -> pd.DataFrame:
        """The movements of prior origins."""
        return self.movements.drop(columns=list(OTHER_ORIGINS), errors="ignore")

    @cached_property
    def rolled(self) -> pd.DataFrame:
        return self.report_data.view("roll_forward")

    @cached_property
    def findings(self) -> pd.DataFrame:
        return self.report_data.view("findings")

    @cached_property
    def segments(self) -> pd.DataFrame:
        """The largest reserve first."""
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
                    "prior_reserve": self._prior_reserves(),
                    "prior_rows": view("prior_rows").groupby("segment")["carried_reserve"].sum(),
                    "present_value": cash["present_value"],
                    "duration_years": cash["duration_years"],
                },
                dtype=float,
            )
        )
        table["warnings"] = warnings.reindex(table.index, fill_value=0)
        table.loc[table["prior_reserve"].isna(), "development"] = np.nan
        order = np.lexsort([table.index.argsort().argsort(), -table["reserve"].abs().fillna(0)])
        return table.iloc[order]

    def _prior_reserves(self) -> pd.Series:
        if not self.report_data.earlier:
            return pd.Series(dtype=float)
        report_data = self.report_data
        rows = report_data.reader("reserves", report_data.earlier[0]["run_id"], report_data.chosen)
        return rows["unpaid"].fillna(rows["ibnr"]).groupby(rows["segment"]).sum()

    @cached_property
    def total(self) -> pd.Series:
        """Sums only: percentiles do not add."""
        columns = [*AMOUNTS, "reserve", "carried_reserve", "prior_rows", "present_value"]
        total = self.segments[columns].sum(min_count=1)
        if self.report_data.earlier:
            total["development"] = self.development.to_numpy().sum()
            total["prior_reserve"] = self._prior_reserves().sum()
        return total.reindex([*columns, "development", "prior_reserve"])

    @cached_property
    def decimals(self) -> int:
        return decimals_for([self.total["ultimate"]])

    def money(self, value: float, signed: bool = False) -> str:
        return figure(value, self.decimals, signed)

    @property
    def reserve_name(self) -> str:
        known = self.origins["unpaid"].notna()
        return "Unpaid losses" if known.all() else "Reserve" if known.any() else "IBNR"

    @cached_property
    def rollups(self) -> pd.DataFrame:
        """The ultimate range of each group that is here in full, by level and name."""
        rows = self.report_data.view("rollup_ranges").query("horizon == 'ultimate'")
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
        return table if 1 < len(table) < len(self.segments) else table.iloc[:0]

    @cached_property
    def roll_forward(self) -> list[tuple[str, float]]:
        """From the prior reserve to this one or, without all the payments, the prior ultimate."""
        if not self.report_data.earlier:
            return []
        sums = self.rolled.select_dtypes(float).sum(skipna=False)
        development = self.total["development"]
        if sums.notna().all():
            name, start, end = "Unpaid losses", sums["prior_unpaid"], sums["unpaid"]
            others = [("Paid in the period", -sums["paid_in_period"])]
            dropped = -sums["dropped_unpaid"]
        else:
            name, start, end = "Ultimate losses", sums["prior_ultimate"], sums["ultimate"]
            others = []
            gone = self.rolled["prior_ultimate"] + self.rolled["incurred_in_period"]
            dropped = -gone[self.rolled["ultimate"] == 0].sum()
        return [
            (f"{name} at {self.report_data.prior_date}", start),
            ("Change in prior origins", development),
            ("Losses on new origins", sums["incurred_in_period"] - development),
            *others,
            *([("Origins that left the data", dropped)] if dropped else []),
            (f"{name} at {self.report_data.valuation_date}", end),
        ]

    def largest(self, cells: pd.Series, budget: int) -> list[str]:
        """The segments, from the largest reserve down, whose `cells` fit a budget. At least one."""
        running = cells.reindex(self.segments.index, fill_value=0).cumsum()
        return running.index[: np.clip((running <= budget).sum(), 1, _DETAILED)].tolist()

    def left_out(self, shown: list[str]) -> str:
        """What a sheet says if it has only these segments."""
        if len(shown) == len(self.segments):
            return ""
        return (
            f"Only the largest {len(shown):,} of {len(self.segments):,} segments are here. For any "
            "other, use `reserveflow report --segment NAME`."
        )

    def blocks(self) -> list[list[str]]:
        """The segments in order, in groups whose detail is small enough to read at once."""
        running = self.triangle_cells.cumsum()
        return [block.index.tolist() for _, block in running.groupby(running // _CELLS_READ)]

    @cached_property
    def age_counts(self) -> pd.Series:
        """About how many ages each segment's pattern has."""
        return self._ages.groupby(self.origins["segment"]).max()

    @cached_property
    def triangle_cells(self) -> pd.Series:
        """About how many cells each segment's triangle has."""
        return self._ages.groupby(self.origins["segment"]).sum().reindex(self.segments.index)

    @cached_property
    def _ages(self) -> pd.Series:
        steps = self.origins["segment"].map(self.described["step_months"])
        return np.ceil(self.origins["age_months"] / steps)
