"""Backtest the default on the CAS data, as `reserveflow backtest` does, with less and less data.

python -m calibration.backtests
"""

import pandas as pd

from calibration.cas import usable_cells
from calibration.valuing import ALONE
from reserving.backtest.predictions import SELECTED, TEXTBOOK
from reserving.backtest.scores import scores
from reserving.data.attributes import completed
from reserving.steps.backtest import backtest
from tests.reserving.development.books import cells, review

_COLUMNS = {
    "segments": "segments",
    "future_median_error": "median error",
    "future_weighted_error": "by volume",
    "future_median_bias": "median bias",
    "future_total_bias": "total bias",
    "coverage_90": "coverage",
    "ks_distance": "KS",
    "error": "cumulative",
}


def scored(table: pd.DataFrame, as_of: str, config: str = "") -> dict[str, pd.DataFrame]:
    done = review(table, config + "[simulation]\ndraws = 50", as_of, later=cells(table).cells)
    return dict(backtest(done.assumptions, *(done[need] for need in backtest.needs)).tables)


def show(title: str, rows: pd.DataFrame, by_line: bool = False) -> None:
    """The scores of these rows of `backtests`, for the default and the yardsticks."""
    rows = rows[rows["model"].isin([SELECTED, TEXTBOOK, "mack"])]
    found = scores(rows, completed(pd.DataFrame(index=rows["segment"].unique())))
    found = found[(found["scope"] == "all") & (found["line"].isna() | by_line)]
    table = found.set_index(["line", "model"])[list(_COLUMNS)].rename(columns=_COLUMNS)
    print(f"\n{title}\n{table.round(3).to_string()}")


def main() -> None:
    table = usable_cells()
    table = table.assign(segment=table.pop("company").astype("str") + "/" + table["line"])
    earlier = table[table["origin"] < 1998]
    later = table[(table["origin"] >= 1998) & table["segment"].str.match(r"\d*[02468]/")]

    tables = scored(later, "2007Q4")
    rows, origins = tables["backtests"], tables["backtest_origin_scores"]
    regular = rows.loc[rows["regular"], "segment"]
    show("Regular", rows[rows["regular"]], by_line=True)
    show("The other segments", rows[~rows["regular"]])
    origins = origins[(origins["scope"] == "regular") & origins["model"].isin([SELECTED, TEXTBOOK])]
    print("\nRegular, by origin", origins.to_string(index=False, float_format="%.3f"), sep="\n")
    for lacking in ([], ["premium"], ["reported"], ["premium", "reported"]):
        rows = scored(later.drop(columns=lacking), "2007Q4", ALONE)["backtests"]
        title = ", ".join(["without peers", *lacking])
        show(f"Regular, {title}", rows[rows["segment"].isin(regular)])
        if not lacking:
            show(f"The other segments, {title}", rows[~rows["regular"]])
    for title, own, as_of in (("2004", later, "2004Q4"), ("1994, to 1997", earlier, "1994Q4")):
        rows = scored(own, as_of)["backtests"]
        show(f"Regular, as of {title}", rows[rows["regular"]])


if __name__ == "__main__":
    main()
