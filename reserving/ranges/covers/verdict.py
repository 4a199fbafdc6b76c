"""Whether a cover transfers risk. Freihaut and Vendetti (2009), Sections 2.1, 2.4 and 3.2.6."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from reserving.assumptions.sections.risk.covers import RISK_LIMITING, Cover
from reserving.core.findings import Severity
from reserving.ranges.covers.risk_transfer import ERD_THRESHOLD

Remark = tuple[str, Severity, str]
"""A finding's rule, its severity and the text that follows the cover's name."""

_NOT_STRAIGHT = (*RISK_LIMITING, "attachment", "limit", "profit_commission", "fees")
_ROUNDED, _ESTIMATED = 0.005, 0.1
"""How far a straight share's premium may be from that share of a stated subject premium, and of one
that is taken from the latest year."""
_BORDERLINE = 0.0005


def judge(
    cover: Cover, figures: Mapping[str, Any], subject_premium: float, problem: str
) -> tuple[dict[str, Any], list[Remark]]:
    """The verdict's columns and its findings. `problem` says why there are no figures, if so."""
    obstacles = _obstacles(cover, subject_premium)
    exempt = not obstacles if cover.substantially_all is None else cover.substantially_all
    remarks: list[Remark] = []
    if problem:
        remarks.append(
            ("cover_not_tested", "info" if exempt else "warning", f"is not tested: {problem}.")
        )
    if exempt:
        why = "as is stated" if cover.substantially_all else "as it is a straight quota share"
        text = f"transfers risk without a test: the reinsurer takes substantially all of it, {why}."
        verdict = "exempt"
        remarks.append(("risk_transfer_exempt", "info", text))
    elif cover.scheduled_reimbursement:
        text = "has no timing risk, whatever its deficit, since it prescribes when losses are paid."
        verdict = "no_timing_risk"
        remarks.append(("risk_transfer_failed", "warning", text))
    elif problem:
        return {"substantially_all": False}, remarks
    else:
        verdict = "passes" if figures["passes_erd"] else "fails"
        remarks += _on_the_deficit(figures, obstacles if cover.kind == "quota_share" else [])
    transfers = verdict in ("exempt", "passes")
    return {"substantially_all": exempt, "transfers_risk": transfers, "verdict": verdict}, remarks


def _obstacles(cover: Cover, subject_premium: float) -> list[str]:
    """The keys that keep a cover from being a share of every loss for that share of the premium."""
    if cover.kind != "quota_share":
        return ["kind"]
    keys = [key for key in _NOT_STRAIGHT if getattr(cover, key)]
    rate = cover.premium / subject_premium if cover.premium else cover.premium_rate or cover.share
    tolerance = _ESTIMATED if cover.premium and not cover.subject_premium else _ROUNDED
    return keys if math.isclose(rate, cover.share, rel_tol=tolerance) else [*keys, "premium"]


def _on_the_deficit(figures: Mapping[str, Any], obstacles: list[str]) -> list[Remark]:
    erd = figures["erd"]
    remarks: list[Remark] = []
    if not figures["passes_erd"]:
        text = f"has an expected reinsurer deficit of {erd:.2%}, not above {ERD_THRESHOLD:.0%}."
        if obstacles:
            text += f" It is not an exempt straight share because of its {', '.join(obstacles)}."
        remarks.append(("risk_transfer_failed", "warning", text))
    if abs(erd - ERD_THRESHOLD) < 2 * figures["erd_sampling_error"]:
        text = "is within two sampling errors of the threshold. Raise simulation.draws."
        remarks.append(("risk_transfer_borderline", "warning", text))
    elif abs(erd - ERD_THRESHOLD) <= _BORDERLINE:
        text = f"has a deficit of {erd:.2%}, so near the threshold that it needs further support."
        remarks.append(("risk_transfer_borderline", "warning", text))
    return remarks
