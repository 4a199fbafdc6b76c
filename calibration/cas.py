"""The part of the CAS Loss Reserve Database (Meyers and Shi) that may be used.

What happened after 2007 to companies with an odd code is held out, and is dropped on reading.
"""

import pandas as pd

from tests.paths import CLRD, CLRD_2025


def usable_cells() -> pd.DataFrame:
    """A row for each company, line, accident year (`origin`) and age, from both decades."""
    earlier = pd.read_csv(CLRD).rename(columns={"IncurLoss": "IncurredLosses"})
    later = pd.read_csv(CLRD_2025)
    later = later[(later["GRCODE"] % 2 == 0) | (later["DevelopmentYear"] <= 2007)]
    table = pd.concat([earlier, later], ignore_index=True)
    columns = {
        "company": table["GRCODE"],
        "line": table["LOB"],
        "origin": table["AccidentYear"],
        "age_months": 12 * table["DevelopmentLag"],
        "paid": table["CumPaidLoss"],
        "reported": table["IncurredLosses"] - table["BulkLoss"],
        "carried": table["IncurredLosses"],
        "premium": table["EarnedPremNet"],
    }
    return pd.DataFrame(columns)


def history(cells: pd.DataFrame, last: int, years: int) -> pd.DataFrame:
    """Each company's and line's triangle of so many accident years, at the end of the `last`.

    Every triangle is a `book`, with its years moved to end in 2007 so that any can be valued
    together. It is left out unless each of its years has an `outcome`: the last ultimate that was
    carried, at 120 months or, in the earlier decade, at 72 months or more.
    """
    own = cells[cells["origin"].between(last - years + 1, last)].sort_values("age_months")
    by_year = own.groupby(["company", "line", "origin"])
    own = own.assign(outcome=by_year["carried"].transform("last"))
    settled = by_year["age_months"].transform("last") >= (120 if last > 1997 else 72)
    own = own[settled & (own["origin"] + own["age_months"] // 12 - 1 <= last)]
    own = own.assign(
        book=own["company"].astype("str") + "/" + own["line"] + f"/{last}/{years}",
        origin=own["origin"] - last + 2007,
        last=last,
        years=years,
    )
    return own[own.groupby("book")["paid"].transform("size") == years * (years + 1) // 2]


def book_facts(books: pd.DataFrame) -> pd.DataFrame:
    """By book, what it is, where it stood and its outcome.

    A regular book has premium, paid and reported above zero in every cell.
    """
    latest = books[books["origin"] + books["age_months"] // 12 == 2008].groupby("book")
    facts = latest[["line", "last", "years"]].first()
    facts = facts.join(latest[["paid", "reported", "premium", "outcome"]].sum())
    positive = (books[["paid", "reported", "premium"]] > 0).all(axis=1)
    return facts.assign(
        regular=positive.groupby(books["book"].to_numpy()).all(),
        decade=facts["last"].gt(1997).map({False: "1988-1992", True: "1998-2007"}),
    )
