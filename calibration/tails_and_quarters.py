"""Score the default's tails and quarterly patterns on triangles that played no part in making it.

    python -m calibration.tails_and_quarters FOLDER

The folder holds two long tables that the project does not ship, whose sources are in
docs/default.md. long_runoff.csv has annual triangles of 17 years or more, and quarterly_runoff.csv
has paid triangles by accident quarter. Their columns are segment, line, origin, age_months, paid
and, optionally, reported. Every segment is valued alone.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from calibration.valuing import ALONE
from reserving.assumptions.section import MEASURES
from reserving.development.benchmarks.industry import industry
from reserving.steps.review import Review
from tests.helpers import PLAIN, review

_CUT = 120
_QUARTER_ENDS = [f"{year}Q{year % 4 + 1}" for year in range(2014, 2022)]
_TWO_YEARS = "[development]\ncredibility = false\nperiods = 8\n"


def tails(table: pd.DataFrame) -> pd.DataFrame:
    """Each triangle's first ten years give a tail, and its later years show what came.

    Both are the development from 120 months to the last age in the data.
    """
    table = table.assign(
        origin=table["origin"] - table.groupby("segment")["origin"].transform("min")
    )
    done = review(table.assign(origin=table["origin"] + 1990), ALONE, as_of="1999Q4")
    rows = []
    for segment, developments, row in _segments(done):
        for measure in MEASURES:
            own = table[table["segment"] == segment]
            cells = own.pivot(index="origin", columns="age_months", values=measure).loc[:, _CUT:]
            if cells.notna().any().any():
                last, pattern = cells.columns[-1], developments[measure].pattern
                start, end = pattern.at([_CUT, last])[row]
                rows.append([segment, measure, last, end / start, _development(cells)])
    return pd.DataFrame(rows, columns=["segment", "measure", "to age", "default", "actual"])


def _development(cells: pd.DataFrame) -> float:
    """The product of the volume-weighted factors."""
    before, after = cells.to_numpy()[:, :-1], cells.to_numpy()[:, 1:]
    return np.prod(np.nansum(after, axis=0) / np.where(np.isnan(after), 0, before).sum(axis=0))


def _segments(done: Review) -> Iterator[tuple[str, dict, int]]:
    for batch, developments in zip(done["triangles"].batches, done["tail"], strict=True):
        for row, segment in enumerate(batch.segments):
            yield segment, developments, row


def by_accident_year(quarterly: pd.DataFrame) -> pd.DataFrame:
    """The same payments by accident year, still at every quarter-end."""
    year, quarter = (quarterly["origin"].str[part].astype(int) for part in (slice(4), -1))
    cells = quarterly.assign(origin=year, age_months=quarterly["age_months"] + 3 * (quarter - 1))
    return cells.groupby(["segment", "origin", "age_months"], as_index=False)["paid"].sum()


def next_payments(
    table: pd.DataFrame, config: str = ALONE, year_ends_only: bool = False
) -> pd.DataFrame:
    """At each quarter-end, the payments expected and made in the next quarter and the next year.

    With `year_ends_only` the valuation sees the history of year-ends and the latest quarter-end.
    """
    starts = pd.PeriodIndex(table["origin"].astype("str"), freq="Q")
    valued, rows = starts + (table["age_months"] // 3 - 1).to_numpy(), []
    paid = table.assign(start=starts).set_index(["segment", "start", "age_months"])["paid"]
    for day in map(pd.Period, _QUARTER_ENDS):
        seen = (valued == day) | ((valued < day) & ((valued.quarter == 4) | (not year_ends_only)))
        done = review(table[seen], config).selection_only()
        for selection in done["selection"]:
            origins = pd.PeriodIndex(selection.grid.origin_dates, freq="Q")
            for months in (3, 12):
                ages = selection.latest.age["paid"] + months
                expected = selection.payments_until(ages)
                for row, segment in enumerate(selection.segments):
                    later = paid[segment].loc[list(zip(origins, ages[row], strict=True))].sum()
                    actual = later - selection.latest.loss["paid"][row].sum()
                    rows.append([segment, months, expected[row], actual])
    return pd.DataFrame(rows, columns=["segment", "months ahead", "expected", "actual"])


def payment_scores(payments: pd.DataFrame) -> pd.DataFrame:
    ratio = payments["expected"] / payments["actual"]
    scored = payments.assign(ratio=ratio, error=(ratio - 1).abs())
    medians = scored.groupby(["segment", "months ahead"])[["ratio", "error"]].median()
    table = medians.add_prefix("median ").unstack()
    table.loc["all"] = scored.groupby("months ahead")[["ratio", "error"]].median().unstack().array
    return table


def first_year(annual: pd.DataFrame) -> pd.DataFrame:
    """The share of an accident year's first-year payments that is made by each quarter-end."""
    paid = annual[annual["age_months"] <= 12].groupby(["segment", "age_months"])["paid"].sum()
    shares = paid.unstack()
    shares.loc["ppauto benchmark"] = industry().developed("ppauto", "paid", 12, False)[3:13:3]
    return shares.div(shares[12], axis=0)


def main(folder: Path) -> None:
    quarterly = pd.read_csv(folder / "quarterly_runoff.csv").drop(columns="line")
    annual = by_accident_year(quarterly)
    results = {
        "Development after 120 months": tails(pd.read_csv(folder / "long_runoff.csv")),
        "Accident quarters": payment_scores(next_payments(quarterly)),
        "Accident quarters, textbook": payment_scores(next_payments(quarterly, PLAIN)),
        "Accident quarters, latest eight": payment_scores(next_payments(quarterly, _TWO_YEARS)),
        "Accident years, every quarter-end": payment_scores(next_payments(annual)),
        "Accident years, year-ends only": payment_scores(
            next_payments(annual, year_ends_only=True)
        ),
        "The first year": first_year(annual),
    }
    for title, table in results.items():
        print(f"\n{title}\n{table.round(3).to_string()}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
