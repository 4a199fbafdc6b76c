"""The published version that a sitting starts from, and what is read from it once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.dates import READ_BEFORE_THE_DATE
from reserving.assumptions.layers import in_force
from reserving.close.comparing.movement import Published
from reserving.core.errors import UsageError
from reserving.core.periods import month_number
from reserving.reports.content.figures import Figures
from reserving.reports.content.story.attention import attention
from reserving.reports.content.wording import DRIVER_NAMES, PeriodName
from reserving.valuation.selection import Selection
from tasks.runtime.own_methods import METHOD_ROLES, current_methods
from tasks.runtime.replay import stored_inputs
from tasks.services.selections import OF_THE_RUN, given_beyond_file
from warehouse.packs.report_data import report_data
from warehouse.store.project import Project
from warehouse.store.results import read_selection, read_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version

NOT_JUDGEMENT = (*READ_BEFORE_THE_DATE, *OF_THE_RUN)
"""The sections that say how the data is read and the run is made. No edit changes them."""


@dataclass(frozen=True)
class Overview:
    """What the version's report says of it. `reasons` are by segment, the most pressing first."""

    title: str
    units: str
    decimals: int
    period: PeriodName
    reasons: dict[str, list[str]]

    @property
    def driver_names(self) -> dict[str, str]:
        return {driver: self.period.driver_heading(driver) for driver in DRIVER_NAMES}


@dataclass(frozen=True)
class Baseline:
    """A version, with the runs that a new version of its date would be measured from."""

    project: Project
    version: Version
    prior_runs: Sequence[str]

    @property
    def day(self) -> date:
        return date.fromisoformat(self.version.valuation_date)

    @cached_property
    def record(self) -> RunRecord:
        return RunRecord.load(self.project, self.version.run_id)

    @cached_property
    def flags(self) -> dict[str, Any]:
        """What flags such as `--measure` and `--roll-forward` told the run. They still hold."""
        return {section: self._given[section] for section in OF_THE_RUN if section in self._given}

    def judgement_beyond(self, file: str) -> dict[str, Any]:
        """What the run took from a workbook, or from a file of another name than this."""
        if self.record.assumptions_name not in (file, Assumptions().name):
            given = in_force(self.record.assumptions, month_number(self.day))
        else:
            given = self._given
        return {key: table for key, table in given.items() if key not in NOT_JUDGEMENT}

    @cached_property
    def _given(self) -> dict[str, Any]:
        return given_beyond_file(self.project, self.record)

    @cached_property
    def class_reserves(self) -> pd.Series:
        return class_reserves(self.ledger.ledger)

    @cached_property
    def selections(self) -> tuple[Selection, ...]:
        return read_selection(self.project, self.version)

    @cached_property
    def ledger(self) -> Published:
        ledger, sources = (self._table(name) for name in ("ledger", "ledger_sources"))
        return Published.of(ledger, sources, self.selections)

    @cached_property
    def overview(self) -> Overview:
        with report_data(self.project, self.version.run_id) as data:
            figures = Figures(data)
            reasons = attention(figures)["reasons"].to_dict()
            rest: dict[str, list[str]] = {
                name: [] for name in figures.segments.index if name not in reasons
            }
            return Overview(
                figures.title, figures.units, figures.decimals, figures.period, reasons | rest
            )

    def as_edits(self, drivers: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Drivers of a change from this version. Its data is the same, so it has no experience:
        what looks like some is the months that were rolled forward, estimated again.
        """
        if all(selection.estimated is None for selection in self.selections):
            return drivers
        renamed = {"driver": "estimated_months"}
        return [one | renamed if one["driver"] == "experience" else one for one in drivers]

    def read_inputs(self, assumptions: Assumptions) -> dict[str, Any]:
        """What `Review` needs: the version's own copies of its data, and today's own methods."""
        methods = current_methods(self.project)
        files = [file for file in self.record.files if file.role not in METHOD_ROLES]
        for file in files:
            file.check(self.project)
        record = replace(self.record, files=files, prior_runs=list(self.prior_runs))
        cells, others = stored_inputs(self.project, record, assumptions)
        if cells.value.valuation_date != self.day:
            raise UsageError(
                f"Under {assumptions.name}, the data of {self.version.name} is valued at "
                f"{cells.value.valuation_date}. Use `reserveflow run` to publish it that way."
            )
        return {**others, "cells": cells.value, "methods": methods}

    def _table(self, name: str) -> pd.DataFrame | None:
        return read_table(self.project, self.version, name)


def class_reserves(ledger: pd.DataFrame) -> pd.Series:
    """Each class's net reserve: unpaid losses or, where paid losses are not given, IBNR."""
    reserves = ledger["net_unpaid"].fillna(ledger["net_ibnr"])
    return reserves.groupby(ledger["reserving_class"]).sum(min_count=1)
