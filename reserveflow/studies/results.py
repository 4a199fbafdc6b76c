"""The latest valuation's results by accident year and its future payments, from the warehouse."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reserveflow.api import sql
from reserving.assumptions.resolution import matches
from reserving.core.errors import UsageError
from reserving.readers.base.context import listing

_LATEST = "valuation_date = (SELECT max(valuation_date) FROM reserves)"
# The ledger's own views are empty where each class is one segment, so the segments stand in.
_ALONE = """
    SELECT segment, coalesce(reserving_class, segment) AS reserving_class, currency
    FROM segments WHERE {latest} AND NOT EXISTS (FROM {view} WHERE {latest})"""
_RESULTS = f"""
    WITH sources AS (
        SELECT segment, reserving_class, currency, origin, component, gross_weight, net_weight
        FROM ledger_sources WHERE {_LATEST}
        UNION ALL BY NAME
        SELECT *, 'loss' AS component, 1 AS net_weight
        FROM ({_ALONE.format(view="ledger_sources", latest=_LATEST)})
        JOIN (SELECT segment, origin FROM reserves WHERE {_LATEST}) USING (segment)
    ), premiums AS (
        SELECT reserving_class AS class, sources.currency AS written_in, origin AS start,
            max(origin_months) AS origin_months,
            sum(premium * gross_weight) FILTER (WHERE component = 'loss') AS gross_premium,
            sum(premium * net_weight) FILTER (WHERE component = 'loss') AS net_premium
        FROM sources JOIN (FROM reserves WHERE {_LATEST}) USING (segment, origin)
        JOIN (SELECT segment, origin_months FROM segments WHERE {_LATEST}) USING (segment)
        GROUP BY ALL
    ), losses AS (
        SELECT valuation_date, reserving_class, currency, origin, max(exchange_rate) AS rate,
            sum(gross_ultimate) FILTER (WHERE kind NOT IN ('ulae', 'margin')) AS gross_ultimate,
            sum(net_ultimate) FILTER (WHERE kind NOT IN ('ulae', 'margin')) AS net_ultimate,
            bool_or(net_unpaid IS NULL) AS lacks_paid
        FROM ledger WHERE {_LATEST} GROUP BY ALL
    )
    SELECT * EXCLUDE (class, written_in, start) FROM losses LEFT JOIN premiums
    ON class = reserving_class AND start = origin AND written_in IS NOT DISTINCT FROM currency
    ORDER BY reserving_class, currency, origin"""
_PAYMENTS = f"""
    SELECT reserving_class, datediff('month', valuation_date, period_end) AS months, net AS amount
    FROM ledger_cashflows WHERE {_LATEST}
    UNION ALL
    SELECT reserving_class, datediff('month', valuation_date, period_end), amount
    FROM cashflows JOIN ({_ALONE.format(view="ledger_cashflows", latest=_LATEST)}) USING (segment)
    WHERE {_LATEST}
    ORDER BY ALL"""


@dataclass(frozen=True)
class Results:
    """Some reserving classes at the latest valuation, in the reporting currency.

    `years` has the `premium`, `net_premium` and `ultimate` of each accident year that has ended.
    `payments` has each `reserving_class`'s net `amount`s, and the `years` until they are paid.
    """

    valuation: str
    years: pd.DataFrame
    payments: pd.DataFrame
    on_years: list[str]
    on_payments: list[str]


def latest_results(project: Path, patterns: Sequence[str]) -> Results:
    """The results of the classes that match any of the patterns, or of all if there are none."""
    rows = sql(_RESULTS, project=project)
    if rows.empty:
        raise UsageError("No valuation is published in the project. Use `reserveflow run` first.")
    classes = list(rows["reserving_class"].unique())
    for pattern in patterns:
        if not any(matches(name, pattern) for name in classes):
            raise UsageError(f"--segment {pattern} matches none of {listing(classes)}. Correct it.")
    chosen = [c for c in classes if not patterns or any(matches(c, p) for p in patterns)]
    rows = rows[rows["reserving_class"].isin(chosen)]
    if rows["rate"].isna().any():
        raise UsageError("The book has several currencies and no rates. Give them in [currency].")

    payments = sql(_PAYMENTS, project=project)
    payments = payments[payments["reserving_class"].isin(chosen)]
    period = payments.groupby("reserving_class")["months"].transform(np.gcd.reduce)
    payments = payments.assign(years=(payments["months"] - period / 2) / 12)
    unpaid = rows["reserving_class"][rows["lacks_paid"]].unique()
    lacking = [f"The reserve leaves out what has no paid losses, in {listing(unpaid)}."]
    years, on_years = _by_year(rows)
    valuation = f"{rows['valuation_date'].iloc[0]:%Y-%m-%d}"
    return Results(valuation, years, payments, on_years, lacking if len(unpaid) else [])


def _by_year(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Losses and premium on one basis: gross where both are known gross, and otherwise net.

    The ledger has no premium for what it cedes, so net losses over gross premium would flatter.
    ULAE is left out, since the ledger has only its unpaid part, which would burden the young years.
    """
    is_gross = rows["gross_ultimate"].notna() & (rows["gross_premium"] > 0)
    premium = rows["rate"] * rows["gross_premium"].where(is_gross, rows["net_premium"])
    net_premium = (rows["rate"] * rows["net_premium"]).fillna(premium)
    ultimate = rows["gross_ultimate"].where(is_gross, rows["net_ultimate"])
    start, valued = (
        12 * rows[c].dt.year + rows[c].dt.month - 1 for c in ("origin", "valuation_date")
    )
    length = rows["origin_months"].fillna(12)
    year = ((start + length // 2) // 12).astype(int)
    # A fiscal year ends with its origin, and a year of shorter origins in December.
    ended = (start + length).where(length == 12, 12 * year + 12) <= valued + 1
    used = (premium > 0) & ultimate.notna()

    notes = []
    if is_gross[used].any():
        notes.append("Loss ratios are gross of reinsurance wherever the data is.")
    if (unpriced := ~used & (ultimate != 0)).any():
        notes.append(
            f"Losses of {ultimate[unpriced].sum():,.0f} have no premium, and are left out of the "
            f"margins. They are in {listing(rows['reserving_class'][unpriced].unique())}."
        )
    if not ended.all():
        notes.append(f"Accident year {year[~ended].min()} has not ended, and is left out.")
    amounts = pd.DataFrame({"premium": premium, "net_premium": net_premium, "ultimate": ultimate})
    return amounts[used & ended].groupby(year).sum(), notes
