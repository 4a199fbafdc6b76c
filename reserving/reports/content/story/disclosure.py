"""Where a version came from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserving.reports.content.report_data import ReportData


def _approval(run: Mapping[str, Any]) -> str:
    if run["approved_by"] is None:
        return "None when this was written"
    return "{approved_by}, {approved_at:%Y-%m-%d %H:%M} UTC: {approval_reason}".format(**run)


def provenance(report_data: ReportData) -> list[tuple[str, str]]:
    """The run, its approval and its hashes, as names and values."""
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
