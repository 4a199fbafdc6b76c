"""Whether the data behaves as the chain ladder assumes: tests, residuals and ratios."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.selecting.development import Average
from reserving.assumptions.sections.selecting.diagnostics import DiagnosticsSettings
from reserving.core.arrays import Bools, Floats, divide, finite
from reserving.core.findings import Severity
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.development import diagnostics as link_tests
from reserving.development.averaging import Averaging
from reserving.development.diagnostics import Statistic
from reserving.development.link_ratios import fit_links
from reserving.development.slopes import POWERS, average_factors
from reserving.methods.paired import usual_ratio
from reserving.steps.step import batch_settings, each_batch, segment_settings, step

_RESIDUAL_SETS: tuple[Average, ...] = ("least_squares", "volume", "simple")
"""Li's plots 0, 1 and 2: variance in proportion to that power of the losses."""


@step("development", "diagnostics", views=("diagnostics", "residuals", "paid_to_reported"))
def diagnostics(assumptions: Assumptions, triangles: Book) -> Result[tuple[None, ...]]:
    return each_batch(_diagnose, triangles, assumptions)


def _diagnose(triangles: Triangles, assumptions: Assumptions) -> Result[None]:
    level, tables = batch_settings(triangles, assumptions).diagnostics, Tables()
    judgement = segment_settings(triangles, assumptions).section(lambda s: s.development)
    for measure in MEASURES:
        if triangles.grid.age_count > 1 and triangles.has(measure).any():
            averaging = Averaging.of(judgement, measure, triangles.grid)
            _test_links(triangles, measure, averaging, level, tables)
    _paid_to_reported(triangles, level.significance, tables)
    return Result(None, tables.collect())


def _test_links(
    triangles: Triangles,
    measure: str,
    averaging: Averaging,
    level: DiagnosticsSettings,
    tables: Tables,
) -> None:
    """Run the tests of the chain ladder on one measure.

    The tests see the link ratios that the assumptions keep, before any other judgement.
    """
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    links = averaging.links(cumulative, grid)
    x, y = cumulative[..., :-1], cumulative[..., 1:]
    ratios = np.where((links.weights > 0) & (x > 0), y / x, np.nan)
    exact = link_tests.follows_one_pattern(cumulative)
    ratios = np.where(exact[:, None, None], links.factor[:, None] + 0 * ratios, ratios)
    has, name = triangles.has(measure), measure.capitalize()
    tables.add("residuals", _residuals(triangles, measure, links.weights))

    def record(test: str, statistic: Statistic, significance: float, passed: Bools) -> None:
        rows = _rows(triangles, has, statistic, significance, passed, measure=measure, test=test)
        tables.add("diagnostics", rows)

    found, flat = link_tests.correlation(ratios)
    failed = found.p_value < level.correlation_significance
    record("correlation", found, level.correlation_significance, ~failed)
    strong = found.p_value < level.significance
    text = f"{name} link ratios are correlated with the ones before them"
    tables.add(
        "findings",
        _failures(triangles, failed & strong, "links_correlated", "warning", text, found),
        _failures(
            triangles, failed & ~strong, "links_correlated", "info", f"{text}, weakly", found
        ),
        triangles.flag_ages(
            flat,
            "links_identical",
            "info",
            f"{name} link ratios from age {{}} are all alike, so the correlation test omits them.",
        ),
    )

    found = link_tests.calendar_year(ratios, grid.diagonals[:, 1:])
    failed = found.p_value < level.significance
    record("calendar_year", found, level.significance, ~failed)
    text = f"{name} link ratios rise and fall by diagonal in a way that chance does not explain"
    tables.add("findings", _failures(triangles, failed, "calendar_effect", "warning", text, found))

    found = link_tests.intercept(cumulative, links.weights * ~exact[:, None, None])
    failed = found.p_value < level.significance
    record("intercept", found, level.significance, ~failed)
    text = (
        f"{name} losses from age {{}} grow by an amount as well as in proportion. The additive "
        'and Cape Cod methods, or development.average = "linear", allow for that.'
    )
    unfitted = failed & ~links.has_intercept
    tables.add("findings", triangles.flag_ages(unfitted, "intercept_significant", "info", text))

    found = link_tests.development(links, averaging.pooled)
    failed = found.p_value >= level.significance
    record("development", found, level.significance, ~failed)
    text = f"The {measure} factor from age {{}} is not significantly different from 1."
    tables.add("findings", triangles.flag_ages(failed, "factor_insignificant", "info", text))


def _rows(
    triangles: Triangles,
    has: Bools,
    statistic: Statistic,
    significance: float,
    passed: Bools,
    **names: str,
) -> pd.DataFrame:
    """One test's rows of the diagnostics view.

    A test by link has a row where it can be made; any other has one for each segment.
    """
    lower, upper = statistic.limits(significance)
    by_link, p_value = statistic.value.ndim == 2, statistic.p_value
    ages = triangles.grid.ages[:-1] if by_link else np.zeros(1, dtype=np.int64)
    return triangles.rows(
        np.isfinite(statistic.value) if by_link else has,
        age_months=np.ma.masked_array(ages, not by_link),
        statistic=statistic.value,
        expected=statistic.expected + 0 * statistic.value,
        std_error=statistic.std_error,
        lower_limit=lower,
        upper_limit=upper,
        p_value=p_value,
        points=statistic.points.astype(np.int64),
        passed=np.ma.masked_array(passed, np.isnan(p_value)),
        **names,
    )


def _failures(
    triangles: Triangles,
    failed: Bools,
    rule: str,
    severity: Severity,
    text: str,
    statistic: Statistic,
) -> pd.DataFrame:
    messages = [
        f"{text} (statistic {value:.3g}, p = {p_value:.3f})."
        for value, p_value in zip(statistic.value[failed], statistic.p_value[failed], strict=True)
    ]
    return triangles.flag(failed, rule, severity, messages)


def _residuals(triangles: Triangles, measure: str, weights: Floats) -> pd.DataFrame:
    """The residual of every link ratio, kept or not, about the averages of those that are kept."""
    cumulative, grid = triangles.amounts[measure], triangles.grid
    x, y = cumulative[..., :-1], cumulative[..., 1:]
    volume = fit_links(cumulative, weights, "volume")
    factors = {average: average_factors(cumulative, weights, average) for average in _RESIDUAL_SETS}
    sets = {
        f"{average}_residual": finite((y - factor[:, None] * x) / x ** (POWERS[average] / 2))
        for average, factor in factors.items()
    }
    sigma = np.sqrt(volume.variance)
    varies = (volume.degrees_of_freedom > 0) & (sigma > 1e-9 * np.sqrt(volume.mean_start))
    return triangles.rows(
        (x > 0) & np.isfinite(y),
        measure=measure,
        origin=grid.origin_dates[:, None],
        age_months=grid.ages[:-1],
        losses=x,
        link_ratio=divide(y, x),
        weight=weights,
        **sets,
        standardised=sets["volume_residual"] / np.where(varies, sigma, np.nan)[:, None],
    )


def _paid_to_reported(triangles: Triangles, significance: float, tables: Tables) -> None:
    paid, reported = (triangles.amounts[measure] for measure in MEASURES)
    ratios, grid = np.where(reported > 0, paid / reported, np.nan), triangles.grid
    rows = triangles.rows(
        np.isfinite(ratios),
        origin=grid.origin_dates[:, None],
        age_months=grid.ages,
        ratio=ratios,
        usual_ratio=usual_ratio(triangles)[:, None],
    )
    tables.add("paid_to_reported", rows)
    exact = link_tests.follows_one_pattern(paid) & link_tests.follows_one_pattern(reported)
    usual = usual_ratio(triangles)[:, None]
    exact &= ~(np.abs(ratios - usual) > link_tests.NEAR).any(axis=(1, 2))
    found = link_tests.latest_against_earlier(np.where(exact[:, None, None], np.nan, ratios))
    failed, both = found.p_value < significance, triangles.has("paid") & triangles.has("reported")
    names = {"measure": "paid", "test": "paid_to_reported"}
    tables.add("diagnostics", _rows(triangles, both, found, significance, ~failed, **names))
    for where, side, causes in (
        (found.value > 0, "above", "paid faster or case reserves are weaker"),
        (found.value < 0, "below", "paid more slowly or case reserves are stronger"),
    ):
        text = f"The latest paid-to-reported ratios are {side} earlier ones: claims are {causes}"
        shift = _failures(
            triangles, failed & where, "paid_to_reported_shift", "warning", text, found
        )
        tables.add("findings", shift)
