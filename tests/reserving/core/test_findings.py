import numpy as np
import pandas as pd

from reserving.core.findings import combine, findings, rank, summarise

RESERVES = pd.Series({"big": 1000.0, "small": 10.0})
FOUND = combine(
    [
        findings("part_earned", "info", "a", "big"),
        findings("calendar_effect", "warning", "b", "big"),
        findings("gap", "warning", ["c", "d"], ["small", "big"]),
        findings("restated", "warning", ["e", "f"], ["big", "small"], amount=[1, -50]),
        findings("assumption_unused", "warning", "g"),
        findings("origin_without_reserve", "warning", "h", "small", amount=2),
        findings("conflict", "critical", "i", "small"),
    ]
)


def test_findings_rank_by_tier_then_by_amount_or_else_by_reserve():
    ranked = rank(FOUND, RESERVES)
    assert "".join(ranked["message"]) == "ihgdfceba"
    assert ranked["size"].tolist() == [10, 2, 1010, 1000, 50, 10, 1, 1000, 1000]


def test_amounts_are_compared_in_one_currency():
    ranked = rank(FOUND, RESERVES, pd.Series({"big": 0.001}))
    assert "".join(ranked.query("tier == 'warning'")["message"]) == "fgcde"


def test_a_rule_is_summarised_by_its_largest_finding():
    summary = summarise(FOUND, RESERVES)
    assert "".join(summary["message"]) == "ihgdfba"
    assert summary.set_index("rule").loc["gap", "count"] == 2


def test_findings_without_amounts_or_rows_still_rank():
    assert rank(FOUND.drop(columns="amount"))["rule"].iloc[0] == "conflict"
    assert summarise(combine([])).empty
    assert np.isnan(findings("gap", "warning", "text")["amount"][0])
