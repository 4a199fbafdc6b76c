"""Whether the data reaches a valuation date, and waiting until it does."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from time import sleep, time

import pandas as pd

from reserving.core.errors import DataNotReady, DataRefused
from reserving.core.results import Result
from reserving.data.cells import Cells
from reserving.data.measures import LOSSES
from tasks.runtime.inputs import Inputs, find_inputs
from warehouse.extracts.errors import DatabaseUnavailable
from warehouse.staging import ingest as staging
from warehouse.store.project import Project

_NAMED = 5


def has_date(inputs: Inputs) -> bool:
    try:
        _read(inputs)
    except DataNotReady:
        return False
    return True


def await_inbox(
    project: Project,
    day: date,
    wait_hours: float,
    retry_minutes: float,
    allow_stale: bool,
    tell: Callable[[str], None],
) -> Inputs:
    """Wait for the inbox and the database sources, and give the inputs as they then were.

    The data has arrived once every segment reaches `day` or, with `allow_stale`, once any does.
    """
    deadline = time() + 3600 * wait_hours
    while True:
        try:
            inputs = find_inputs(project, as_of=day)
            read = _read(inputs)
            if read and not (allow_stale or _rolls_forward(inputs, day)):
                _refuse_stale(read)
            return inputs
        except (DataNotReady, DatabaseUnavailable) as error:
            left = deadline - time()
            if left <= 0:
                raise DataNotReady(
                    f"The data did not reach {day} within {wait_hours:g} hours, so nothing was "
                    f"published. {error} Then retry this flow run, or use `reserveflow run`."
                ) from None
            tell(f"Waiting for data at {day}, for up to {left / 3600:.1f} more hours. {error}")
            sleep(min(60 * retry_minutes, left))


def _rolls_forward(inputs: Inputs, day: date) -> bool:
    """True if the assumptions say to close on earlier data, which is then not late."""
    return inputs.assumptions.at(day).rolls_forward


def _read(inputs: Inputs) -> Result[Cells] | None:
    """Read the data. Bad data gives None: the run itself then refuses it, and keeps the record."""
    try:
        return staging.ingest(inputs.files["data"], inputs.as_of, inputs.assumptions)
    except DataNotReady:
        raise
    except DataRefused:
        return None


def _refuse_stale(read: Result[Cells]) -> None:
    """Treat data that ends early as late. Nobody is at the terminal to see a warning."""
    data, notes = read.value, read.tables["findings"]
    for source in notes.loc[notes["rule"] == "extract_ends_early", "source"]:
        raise DataNotReady(
            f"{source} has no transaction in the last month. Add a newer extract, or set "
            "fast_close.roll_forward to estimate the missing months. Only if nothing was paid in "
            "them, set data.valuation_date or allow_stale."
        )
    losses = data.cells.dropna(subset=list(LOSSES), how="all")
    last = losses.groupby("segment")["valuation_date"].max()
    stale = last[last < pd.Timestamp(data.valuation_date)]
    if len(stale):
        ends = ", ".join(f"{name} ends at {end:%Y-%m-%d}" for name, end in stale[:_NAMED].items())
        more = f", and {len(stale) - _NAMED:,} more end early" if len(stale) > _NAMED else ""
        raise DataNotReady(f"{ends}{more}. Add the late data, or set allow_stale.")
