"""The checks on the data, before any model sees it."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from expectations.rules import between
from expectations.runner import run_rules
from reserving.assumptions import Assumptions
from reserving.cells import Cells, Source


def check_inputs(
    data: Cells,
    assumptions: Assumptions,
    prior: pd.DataFrame | None = None,
    suites: Sequence[Source] = (),
) -> pd.DataFrame:
    """Findings on the cells."""
    cells = data.cells.assign(case=data.cells["reported"] - data.cells["paid"])
    message = "{origin:%Y-%m} at {age_months} months: paid is above reported."
    rule = between("paid_above_reported", "warning", message, "case", 0, allow_missing=True)
    return run_rules(cells, [rule])
