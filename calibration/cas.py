"""The part of the CAS Loss Reserve Database (Meyers and Shi) that may be used.

What happened after 2007 to companies with an odd code is held out, and is dropped on reading.
"""

import pandas as pd

from tests.paths import CLRD, CLRD_2025

LAST_AGE = 120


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
