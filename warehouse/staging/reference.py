"""Reference data: triangles that lend their development to a pool and are not reserved."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.errors import DataRefused
from reserving.core.findings import findings
from reserving.core.results import Result
from reserving.data.cells import Cells, Source
from warehouse.staging import ingest as staging


def read_reference(sources: Sequence[Source], day: date) -> Result[Cells | None]:
    """The files as known at the valuation date. They may end long before it."""
    if not sources:
        return Result(None, fingerprint="none")
    plain = Assumptions()
    try:
        cells = staging.all_cells(sources, plain).dropna(subset=["paid", "reported"], how="all")
        dates = cells["valuation_date"][cells["valuation_date"] <= pd.Timestamp(day)]
        if len(dates):
            known = staging.ingest(sources, dates.max().date(), plain)
            return Result(known.value, fingerprint=known.fingerprint)
    except DataRefused as error:
        raise DataRefused(
            f"In the reference folder: {error}\n[data] settings do not apply to reference files: "
            "save them as a plain long table."
        ) from None
    text = f"The reference data has no paid or reported losses up to {day}, so it is not used."
    return Result(None, {"findings": findings("reference_unused", "warning", text)}, "none")
