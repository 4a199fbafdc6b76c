"""A small simulated book of claims, and the triangles that plain pandas makes of it."""

import random
from datetime import date, timedelta

import pandas as pd

from expectations.inputs import check_inputs
from reserving.assumptions import Assumptions

END = date(2023, 12, 31)
PAID = [[410, 905, 1180, 1310], [455, 960, 1290], [390, 880], [520]]
REPORTED = [[900, 1250, 1380, 1410], [980, 1300, 1450], [870, 1210], [1100]]
PREMIUM = [2000, 2100, 2050, 2400]


def cells(**columns):
    """The usual ten cells as a long table, with latest paid 4,000 and reported 5,170."""
    rows = [
        (2020 + i, 12 * (j + 1), PAID[i][j], REPORTED[i][j], PREMIUM[i])
        for i in range(4)
        for j in range(4 - i)
    ]
    names = ["origin", "age_months", "paid", "reported", "premium"]
    return pd.DataFrame(rows, columns=names).assign(**columns)


def payments(seed=0, claims=60):
    """A row for each payment on claims of 2020 to 2023, in order of date."""
    rng, rows = random.Random(seed), []
    for number in range(claims):
        loss = date(2020 + number % 4, 1, 1) + timedelta(rng.randrange(300))
        day, line = loss, ("Home", "Motor")[number // 4 % 2]
        for _ in range(4):
            day += timedelta(rng.randrange(1, 60 if day == loss else 330))
            if day <= END:
                rows.append((f"C{number}", line, loss, day, rng.randrange(100, 500_000) / 100))
    rows += [(f"Z{line}", line, date(2023, 6, 1), END, 77.0) for line in ("Home", "Motor")]
    frame = pd.DataFrame(rows, columns=["claim", "line", "loss date", "payment date", "paid"])
    return frame.sort_values("payment date", kind="stable", ignore_index=True)


def to_date(frame):
    """Payments as a long table of cumulative amounts, with every cell."""
    years = frame.assign(
        origin=[day.year for day in frame["loss date"]],
        year=[day.year for day in frame["payment date"]],
    )
    rows = [
        (line, origin, f"{year}-12-31", round(own["paid"][own["year"] <= year].sum(), 2))
        for (line, origin), own in years.groupby(["line", "origin"])
        for year in range(origin, END.year + 1)
    ]
    return pd.DataFrame(rows, columns=["line", "origin", "valuation_date", "paid"])


def csv(frame):
    return frame.to_csv(index=False)


def paid_cells(result):
    found = result.value.cells.dropna(subset="paid")
    keys = zip(
        found["segment"], found["origin"].dt.year, found["valuation_date"].dt.year, strict=True
    )
    return dict(zip(keys, found["paid"].round(2), strict=True))


def expected_cells(frame):
    return {
        (r.line, r.origin, int(r.valuation_date[:4])): r.paid for r in to_date(frame).itertuples()
    }


def latest(result, measure="paid"):
    """Each segment's total to date, where it has the measure."""
    last = result.value.cells.groupby(["segment", "origin"])[measure].last()
    return last.groupby("segment").sum(min_count=1).dropna().round(6).to_dict()


def all_findings(result, config=""):
    checked = check_inputs(result.value, Assumptions.parse(config))
    return pd.concat([result.tables["findings"], checked], ignore_index=True)


def warnings(result):
    """The messages of the reading's warnings and critical findings, by rule."""
    found = result.tables["findings"]
    return found[found["severity"] != "info"].groupby("rule")["message"].agg(" ".join).to_dict()
