"""What other assumptions would make of a version's returns."""

from __future__ import annotations

from functools import partial

import pandas as pd

from reserving.reports.content.returns import TOTAL, bridge
from reserving.steps.review import Review
from warehouse.store.project import Project
from warehouse.store.results import read_table
from warehouse.store.versions import Version


def returns_tried(project: Project, version: Version, trial: Review) -> pd.DataFrame | None:
    """The net total of each return that the trial makes, as `published` and as a `what-if`."""
    settings = trial.assumptions.shared.returns
    if settings is None or not settings.make:
        return None
    tried = bridge(trial.tables("returns").get, list(settings.make))
    published = bridge(partial(read_table, project, version), list(settings.make))
    totals = {"published": published.reindex([TOTAL]).loc[TOTAL], "what-if": tried.loc[TOTAL]}
    return pd.DataFrame(totals, index=tried.columns, dtype=float)
