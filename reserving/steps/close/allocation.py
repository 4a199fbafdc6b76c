"""The ledger's IBNR, shared among finer units."""

from __future__ import annotations

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.allocation import allocate
from reserving.close.booking.ledger import Ledger
from reserving.core.results import Result
from reserving.data.cells import Cells
from reserving.steps.step import step


@step("allocation", views=("allocations",))
def allocation(assumptions: Assumptions, cells: Cells, ledger: Ledger) -> Result[None]:
    settings = assumptions.shared.allocation
    if settings is None:
        return Result(None)
    no_units = pd.DataFrame(columns=["segment", "origin", "unit"])
    return allocate(ledger, cells.extras.get("units", no_units), settings)
