"""Settings for reading that apply to nothing, and so are probably mistyped."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.findings import Severity, combine, findings
from reserving.data.cells import Source
from reserving.readers.base.context import listing


def unused_settings(
    sources: Sequence[Source], assumptions: Assumptions, has_units: bool
) -> pd.DataFrame:
    """Findings on `[data.files]` patterns that match no file, and on `allocation.by`."""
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
    return combine(found)
