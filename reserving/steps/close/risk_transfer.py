"""The expected reinsurer deficit and the 10-10 test, for each cover in the assumptions."""

from __future__ import annotations

from fnmatch import fnmatchcase
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.ranges.covers.risk_transfer import ERD_THRESHOLD, assess
from reserving.ranges.covers.subjects import Untestable, next_year_losses, unpaid_losses
from reserving.ranges.model import Chosen
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.steps.step import step
from reserving.valuation.selection import Selection


@step("covers", "rollups", "simulation", views=("risk_transfer",))
def risk_transfer(
    assumptions: Assumptions,
    triangles: Book,
    selection: tuple[Selection, ...],
    ranges: tuple[tuple[Chosen, ...], ...],
) -> Result[None]:
    settings, tables, rows = assumptions.shared, Tables(), []
    if not settings.covers:
        return Result(None)
    segments = describe_segments(triangles, selection)
    portfolio = Portfolio.of(segments, chain(*ranges), "ultimate")
    copula = Copula(segments, settings.rollups, settings.simulation)
    unpaid = pd.concat(b.by_segment(paid=b.total(b.latest.loss["paid"])) for b in selection)
    no_paid = segments.index.isin(unpaid["segment"][unpaid["paid"].isna()])

    def warn(rule: str, name: str, text: str) -> None:
        message = f"covers.{name} {text}"
        tables.add("findings", findings(rule, "warning", message, source=assumptions.name))

    for name, cover in settings.covers.items():
        covered = np.zeros(len(segments), dtype=bool)
        for pattern in cover.segments:
            matched = np.array([s == pattern or fnmatchcase(s, pattern) for s in segments.index])
            covered |= matched
            if not matched.any():
                warn("assumption_unused", name, f"names {pattern!r}, which matches no segment.")
        row: dict[str, Any] = {"cover": name, "kind": cover.kind, "segments": int(covered.sum())}
        row |= {"interest_rate": cover.interest_rate, "erd": np.nan}
        rows.append(row)
        try:
            if not covered.any():
                raise Untestable(f"it has no segments. They are named like {segments.index[0]}")
            if cover.prospective:
                draws = settings.simulation.draws
                subject = next_year_losses(cover, selection, portfolio, covered, draws)
            elif no_paid[covered].any():
                raise Untestable(f"{segments.index[covered & no_paid][0]} lacks paid losses")
            else:
                subject = unpaid_losses(selection, portfolio, covered, copula)
            row |= assess(cover, subject)
            if np.isnan(row["erd"]):
                raise Untestable("its premium can have no positive present value. Check its swing")
        except Untestable as reason:
            warn("cover_not_tested", name, f"is not tested: {reason}.")
            continue
        fixed = int((covered & ~portfolio.answered & (segments["selected"] != 0)).sum())
        if fixed and not cover.prospective:
            text = f"holds {fixed} segments with no range at their selected reserve."
            warn("cover_incomplete", name, text)
        erd, error = row["erd"], row["erd_sampling_error"]
        if not row["passes_erd"]:
            text = f"has an expected reinsurer deficit of {erd:.2%}, not above {ERD_THRESHOLD:.0%}."
            warn("risk_transfer_failed", name, text)
        if abs(erd - ERD_THRESHOLD) < 2 * error:
            text = "is within two sampling errors of the threshold. Raise simulation.draws."
            warn("risk_transfer_borderline", name, text)
    tables.add("risk_transfer", pd.DataFrame(rows))
    return Result(None, tables.collect())
