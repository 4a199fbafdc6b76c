"""Make the industry benchmarks that ship with the product.

    python -m calibration.make_benchmarks

Each accident year of each company that was seen for six years or more gives a factor to ultimate
at each age: the last ultimate that the company carried, over its losses at that age. The benchmark
is the trimmed geometric mean of those factors, so no large or freak company moves it.
"""

import numpy as np
import pandas as pd
from scipy import stats

from calibration.cas import usable_cells
from reserving.assumptions.section import MEASURES
from reserving.development.benchmarks.industry import TABLE_FILE

_SETTLED_MONTHS = 72
_TRIMMED = 0.1
"""The share of the factors that is left out at each end."""
_CREDIT = """\
# Industry benchmarks, made by calibration/make_benchmarks.py. Do not edit.
# Source: the Casualty Actuarial Society's Loss Reserve Database, compiled from NAIC Schedule P by
# Glenn Meyers and Peng Shi. US accident years 1988 to 2007, net of reinsurance.
"""


def benchmarks(cells: pd.DataFrame) -> pd.DataFrame:
    """The factor to ultimate and the spread, by line, measure and age."""
    years = cells.sort_values("age_months").groupby(["company", "line", "origin"])
    cells = cells.assign(
        ultimate=years["carried"].transform("last"), seen=years["age_months"].transform("last")
    )
    cells = cells[(cells["seen"] >= _SETTLED_MONTHS) & (cells["ultimate"] > 0)]
    return pd.concat(
        [_pattern(own, line, m) for line, own in cells.groupby("line") for m in MEASURES],
        ignore_index=True,
    )


def _pattern(cells: pd.DataFrame, line: str, measure: str) -> pd.DataFrame:
    cells = cells[cells[measure] > 0]
    factors, ages = cells["ultimate"] / cells[measure], cells["age_months"]
    cdf = np.exp(np.log(factors).groupby(ages).agg(stats.trim_mean, _TRIMMED))
    # Late ages rest on fewer years than early ones, which can make the pattern turn back.
    cdf = cdf.clip(lower=1.0)[::-1].cummax()[::-1]
    # Nine in ten ultimates are within 1.645 spreads of the one that the pattern gave.
    misses = (factors / ages.map(cdf) - 1).abs()
    spread = misses.groupby(ages).quantile(0.9) / stats.norm.ppf(0.95)
    columns = {"cdf": cdf.round(4), "spread": spread.round(4), "years": ages.value_counts()}
    table = pd.DataFrame(columns).sort_index().rename_axis("age_months").reset_index()
    return table.assign(line=line, measure=measure)[["line", "measure", *table.columns]]


if __name__ == "__main__":
    rows = benchmarks(usable_cells()).to_csv(index=False, lineterminator="\n")
    TABLE_FILE.write_text(_CREDIT + rows, encoding="utf-8", newline="\n")
    print(f"Wrote {TABLE_FILE}")
