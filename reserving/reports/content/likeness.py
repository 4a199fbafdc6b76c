"""Which segments may be added together, and the currency that each is in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from reserving.data.attributes import SALVAGE, completed
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import series

KINDS = ["currency", "reinsurance", "component"]
"""Segments that differ in any of these are never added."""
_DIFFERENCES = {
    "currency": "are not all in the reporting currency",
    "reinsurance": "differ as to reinsurance",
    "component": "are of different components",
}


@dataclass(frozen=True)
class Likeness:
    """`segments` are rows of the segments view by name, and `ledger` is the version's ledger."""

    segments: pd.DataFrame
    ledger: pd.DataFrame

    @classmethod
    def of(cls, report_data: ReportData, ledger: pd.DataFrame) -> Likeness:
        """Of the report's segments, and of those that the movement says have left the data."""
        now = report_data.view("segments")
        before = report_data.prior_view("segments")
        gone = before[before["segment"].isin(report_data.view("roll_forward")["segment"])]
        rows = pd.concat([now, gone]).drop_duplicates("segment").set_index("segment")
        return cls(completed(rows), ledger)

    @cached_property
    def reporting_currency(self) -> str | None:
        return next(iter(self.ledger["reporting_currency"].dropna()), None)

    @cached_property
    def kinds(self) -> pd.DataFrame:
        """Each segment's currency, reinsurance and component, as the ledger takes them."""
        named = self.segments["currency"].dropna().unique()
        currency = self.reporting_currency or (named[0] if len(named) == 1 else "")
        unstated = {"currency": currency, "reinsurance": "net"}
        return self.segments[KINDS].astype("str").fillna(unstated)

    @cached_property
    def rates(self) -> pd.Series:
        """What one unit of each segment's currency is worth in the reporting currency, or 1."""
        rates = self.ledger.groupby("currency")["exchange_rate"].first()
        return self.kinds["currency"].map(rates).astype(float).fillna(1.0)

    @cached_property
    def senses(self) -> pd.Series:
        """1 for a segment in which a rise is adverse, and -1 for recoveries and ceded amounts."""
        is_recovery = self.kinds["component"].str.split(" ").str[0] == SALVAGE
        return 1 - 2 * (is_recovery ^ (self.kinds["reinsurance"] == "ceded"))

    @cached_property
    def differences(self) -> list[str]:
        """The `KINDS` in which the segments differ from each other, or from the ledger."""
        differs = self.kinds.nunique() > 1
        if self.reporting_currency:
            differs["currency"] = (self.kinds["currency"] != self.reporting_currency).any()
        return [kind for kind in KINDS if differs[kind]]

    @property
    def why_no_total(self) -> str:
        """A sentence for a table of segments with no total. It is empty if they may be added."""
        if not self.differences:
            return ""
        phrases = dict(_DIFFERENCES)
        if not self.reporting_currency:
            phrases["currency"] = "are in different currencies"
        reasons = series([phrases[kind] for kind in self.differences])
        own = " Each is in its own currency." if "currency" in self.differences else ""
        return f"The segments {reasons}, so they are not added.{own}"

    @cached_property
    def currencies(self) -> pd.Series:
        """The code to write after each segment's amounts. It is empty in a book of one currency."""
        return self.kinds["currency"].where(
            pd.Series("currency" in self.differences, self.kinds.index), ""
        )
