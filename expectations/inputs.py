"""The checks on the data, before any model sees it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from expectations import (
    currencies,
    double_counting,
    history,
    reconciliations,
    triangle_shape,
    triangle_values,
)
from expectations.as_given import as_given, not_rolled_forward
from expectations.rules import Rule
from expectations.screening import run_checks
from expectations.user_suites import read_suite
from reserving.assumptions import Assumptions
from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.data.attributes import LOSS, SALVAGE
from reserving.data.cells import Cells, Source

_OF_WHOLE_LOSSES = (
    *("no_payments", "units_differ", "jump", "losses_without_premium", "looks_like_ratios"),
    *("missing_origin", "no_recent_origin", "early_diagonals_missing", "ratios_beside_premium"),
    *("reported_too_small", "diagonal_unchanged"),
)
"""Expenses, recoveries, large and ceded losses are small, lumpy, and nil in many origins."""
_NOT_OF_RECOVERIES = ("paid_above_reported", "negative_losses", "falling_paid")


def check_inputs(
    data: Cells,
    assumptions: Assumptions,
    prior: pd.DataFrame | None = None,
    suites: Sequence[Source] = (),
) -> pd.DataFrame:
    """Findings on the cells, graded as `[checks.severity]` says.

    `prior` is the last valuation's `triangles` table, and `suites` are the project's own.
    """
    assumptions = assumptions.at(data.valuation_date)
    whole, data = data, as_given(data, assumptions)
    cells = data.cells.assign(case=data.cells["reported"] - data.cells["paid"])
    own_rules = [rule for suite in suites for rule in read_suite(suite)]
    described = cells.merge(data.segments, on="segment") if own_rules else cells
    checks = [
        *reconciliations.checks(data, assumptions),
        *triangle_shape.checks(cells, data),
        *triangle_values.checks(cells),
        *double_counting.checks(cells, data.segments),
        *currencies.checks(data, assumptions),
        *history.checks(cells, data, prior, assumptions.former_names),
        (described, own_rules),
    ]
    _refuse_unknown_rules(assumptions, [rule for _, rules in checks for rule in rules])
    found = run_checks((frame, rules) for frame, rules in checks if len(frame))
    found = not_rolled_forward(found, whole, assumptions)
    return _regrade(_relevant(found, data.segments), assumptions)


def _relevant(found: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """The findings, less those that hold only of a class's whole losses."""
    is_part = (segments["component"] != LOSS) | (segments["reinsurance"] == "ceded")
    recoveries = segments["segment"][segments["component"] == SALVAGE]
    usual = found["segment"].isin(segments["segment"][is_part]) & found["rule"].isin(
        _OF_WHOLE_LOSSES
    )
    usual |= found["segment"].isin(recoveries) & found["rule"].isin(_NOT_OF_RECOVERIES)
    return found[~usual].reset_index(drop=True)


def _refuse_unknown_rules(assumptions: Assumptions, rules: Iterable[Rule]) -> None:
    known = {rule.name for rule in rules}
    for settings in (assumptions.shared, *map(assumptions.for_segment, assumptions.patterns)):
        for name, severity in settings.checks.severity.items():
            place = f"{assumptions.name}: checks.severity"
            if name not in known:
                raise UsageError(f"{place}: unknown rule {name!r}. {suggestion(name, known)}")
            if name == "conflict" and severity != "critical":
                raise UsageError(f"{place}: a conflict has no right answer, so it stays critical.")


def _regrade(found: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    segments = found["segment"].dropna().unique().tolist()
    scopes = [(found["segment"].isna(), assumptions.shared)] + [
        (found["segment"].isin([segments[at] for at in members]), settings)
        for members, settings in assumptions.groups(segments)
        if settings.checks.severity
    ]
    for within, settings in scopes:
        for rule, severity in settings.checks.severity.items():
            found.loc[within & (found["rule"] == rule), "severity"] = severity
    return found[found["severity"] != "off"].reset_index(drop=True)
