"""Earlier valuations under today's segment names, after any rename, merge or split."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from reserving.reports.content.report_data import ReportData

_KEYS = ["segment", "origin"]


@dataclass(frozen=True)
class History:
    report_data: ReportData

    @cached_property
    def _regroupings(self) -> list[pd.DataFrame]:
        """For each earlier valuation, the latest first, what the next one made of its segments."""
        data = self.report_data
        later = [data.run, *data.earlier][: len(data.earlier)]
        return [data.reader("regrouped_segments", run["run_id"], None) for run in later]

    @cached_property
    def regrouped(self) -> list[str]:
        """The segments that a merge or a split has made since the prior valuation."""
        if not self._regroupings or (rows := self._regroupings[0]).empty:
            return []
        before = self.report_data.reader("segments", self.report_data.earlier[0]["run_id"], None)
        is_merge = rows.groupby("segment")["segment_before"].transform("nunique") > 1
        took_in = rows["segment"].isin(before["segment"])
        return rows["segment"][is_merge | took_in | (rows["share"] != 1)].unique().tolist()

    def ultimates(self, segments: Sequence[str]) -> list[pd.DataFrame]:
        """Each earlier valuation's `ultimate` by segment and origin, and if it was `estimated`."""
        found = []
        for back, run in enumerate(self.report_data.earlier):
            since = [rows for rows in self._regroupings[back::-1] if len(rows)]
            rows = self.report_data.reader("reserves", run["run_id"], None if since else segments)
            rows = rows[[*_KEYS, "ultimate", "estimated"]].assign(
                estimated=rows["estimated"].eq(True)
            )
            for regrouping in since:
                rows = _regrouped(rows, regrouping)
            found.append(rows.assign(valuation=pd.Timestamp(run["valuation_date"])))
        return found

    def prior_judgement(self, view: str, segments: Sequence[str]) -> pd.DataFrame:
        """The prior valuation's factors or weights. A segment made by a merge has none."""
        if not self._regroupings or self._regroupings[0].empty:
            return self.report_data.prior_view(view, segments)
        links = self._regroupings[0][["segment_before", "segment"]].drop_duplicates()
        only = links.drop_duplicates("segment", keep=False).set_index("segment")["segment_before"]
        regrouped = {*links["segment"], *links["segment_before"]}
        same = [name for name in segments if name not in regrouped]
        names = pd.concat([only[only.index.isin(segments)], pd.Series(same, same, dtype="str")])
        rows = self.report_data.prior_view(view, names.unique().tolist())
        today = pd.DataFrame({"segment": names.to_numpy(), "today": names.index})
        rows = rows.merge(today.astype("str"), on="segment")
        return rows.assign(segment=rows["today"]).drop(columns="today")


def _regrouped(rows: pd.DataFrame, regrouping: pd.DataFrame) -> pd.DataFrame:
    links = regrouping.rename(columns={"segment": "after", "segment_before": "segment"})
    rows = rows.merge(links[[*_KEYS, "after", "share"]], on=_KEYS, how="left")
    rows = rows.assign(
        segment=rows["after"].fillna(rows["segment"]),
        ultimate=rows["ultimate"] * rows["share"].fillna(1.0),
    )
    return rows.groupby(_KEYS, as_index=False).agg({"ultimate": "sum", "estimated": "any"})
