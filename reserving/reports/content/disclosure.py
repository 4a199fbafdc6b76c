"""The assumptions, what has changed in them, and where the version came from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reserving.assumptions.resolution import matches
from reserving.reports.content.report_data import ReportData

_KEYS = ["segment_pattern", "key"]


def in_force(report_data: ReportData, run_id: str | None = None) -> pd.DataFrame:
    """The assumptions that bear on the figures of the report's segments."""
    rows = report_data.reader("assumptions", run_id or report_data.run["run_id"], None)
    rows = rows[~rows["key"].str.startswith("report.")]
    if report_data.chosen is None:
        return rows
    patterns = rows["segment_pattern"].unique()
    used = [p for p in patterns if any(matches(segment, p) for segment in report_data.chosen)]
    return rows[rows["segment_pattern"].isin(used)]


def changes(report_data: ReportData) -> pd.DataFrame:
    """Each key whose `value` is not the prior valuation's `value_before`."""
    now = in_force(report_data)
    before = in_force(report_data, report_data.earlier[0]["run_id"]) if report_data.earlier else now
    both = now.merge(before, on=_KEYS, how="outer", suffixes=("", "_before"))
    numbers = both[["value", "value_before"]].apply(pd.to_numeric, errors="coerce")
    same = (both["value"] == both["value_before"]) | (numbers["value"] == numbers["value_before"])
    return both[~same]


def _approval(run: Mapping[str, Any]) -> str:
    if run["approved_by"] is None:
        return "None when this was written"
    return "{approved_by}, {approved_at:%Y-%m-%d %H:%M} UTC: {approval_reason}".format(**run)


def provenance(report_data: ReportData) -> list[tuple[str, str]]:
    run = report_data.run
    rows = [
        ("Valuation date", run["valuation_date"]),
        ("Version", run["version"]),
        ("Approval", _approval(run)),
        ("Run", run["run_id"]),
        ("Published", f"{run['published_at']:%Y-%m-%d %H:%M} UTC"),
        *(
            ("Compared with", "{valuation_date} version {version} (run {run_id})".format(**prior))
            for prior in report_data.earlier[:1]
        ),
        ("Software", f"ReserveFlow, release {run['release']}"),
        ("Hash of the data", run["input_hash"]),
        ("Hash of the assumptions", run["assumptions_hash"]),
        ("Hash of the code", run["code_hash"]),
        *(
            (f"File of {file.role}", f"{file.name} (SHA-256 {file.sha256})")
            for file in report_data.view("sources").itertuples()
        ),
    ]
    return [(name, str(value)) for name, value in rows]
