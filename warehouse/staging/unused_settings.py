"""Settings for reading that apply to nothing, and so are probably mistyped."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.findings import Severity, combine, findings
from reserving.core.periods import month_end, month_number
from reserving.data.cells import Source
from reserving.readers.base.context import listing


def unused_settings(
    sources: Sequence[Source], assumptions: Assumptions, has_units: bool, latest: int
) -> pd.DataFrame:
    """Findings on `[data.files]` patterns that match no file, on `allocation.by`, and on a
    `data.valuation_date` after `latest`, the last month of the data.
    """
    settings, names = assumptions.shared, sorted(source.name for source in sources)
    matched = {pattern for name in names for pattern in settings.data.for_file(name).files}
    found = []
    for pattern, block in settings.data.files.items():
        if pattern in matched:
            continue
        bare = pattern.replace("\\", "/").rpartition("/")[2]
        fix = f"The files are {listing(names, 4)}."
        if any(fnmatchcase(name.lower(), bare.lower()) for name in names):
            fix = f'Files go by their name without its folder: write [data.files."{bare}"].'
        message = f'[data.files."{pattern}"] matches no file, so its settings were not used. {fix}'
        # A file that is to be ignored is not missed.
        severity: Severity = "info" if block.ignore and bare == pattern else "warning"
        found.append(findings("assumption_unused", severity, message, source=assumptions.name))
    if settings.allocation and not has_units:
        named = listing(settings.allocation.by)
        message = f"allocation.by names {named}, but no table has all of those columns."
        found.append(findings("column_not_found", "warning", message, source=assumptions.name))
    if (stated := settings.data.valuation_date) and month_number(stated) > latest:
        message = (
            f"data.valuation_date is {stated}, but by its own labels the data ends at "
            f"{month_end(latest)}, which was used. Check the ages, or add the later data."
        )
        found.append(findings("assumption_unused", "warning", message, source=assumptions.name))
    return combine(found)
