"""The rows that the range models give to the warehouse."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, sum_onward, sum_where
from reserving.core.results import Tables
from reserving.data.triangles import month_ends
from reserving.ranges.distributions import Distribution
from reserving.ranges.emergence import SHOWN, surprise
from reserving.ranges.floor import floored, only_grows
from reserving.ranges.model import RangeInputs, Ranges, RunOff
from reserving.ranges.portfolio import carried_unpaid
from reserving.ranges.summary import BY_ORIGIN, discounted_summary, percentiles, summary

_MONTHS_AHEAD = (3, 12)


class RangeRows:
    """Adds rows for some segments of one batch to `tables`."""

    def __init__(self, inputs: RangeInputs, tables: Tables) -> None:
        self._inputs, self._tables, self._selection = inputs, tables, inputs.selection
        self._unpaid = inputs.selection.unpaid
        self._selected = inputs.selection.total(self._unpaid)
        self._carried = carried_unpaid(inputs.selection)

    def add_model(self, model: str, result: Ranges, has_floor: Bools) -> None:
        """A model's totals and origins, and the reason for any that it lacks."""
        selection, settings, tables = self._selection, self._inputs.settings.ranges, self._tables
        tables.extend(result.tables)
        notes = {"model": model, "measure": result.measure, "is_chosen": model == settings.model}
        missing = np.zeros(len(self._selected), dtype=bool)
        for horizon, forecast in result.horizons.items():
            total = floored(forecast.total, has_floor)
            if horizon == "discounted":
                self._add_discounted(total, notes)
                continue
            columns = summary(total, self._selected, self._carried, settings.commutation_reserve)
            rows = selection.by_segment(horizon=horizon, **columns, **notes)
            tables.add("ranges", rows)
            missing |= np.isnan(columns["mean"])
            if horizon == "ultimate" and model == settings.model:
                self._add_expected_emergence(rows)
            if forecast.by_origin is not None:
                columns = percentiles(floored(forecast.by_origin, has_floor[:, None]), BY_ORIGIN)
                known = np.isfinite(columns["mean"])
                rows = selection.by_origin(known, model=model, horizon=horizon, **columns)
                tables.add("origin_ranges", rows)
        text = f"No range from {model}. That needs {result.needs}."
        tables.add("findings", selection.flag(missing, "range_not_applicable", "info", text))

    def add_runoff(self, runoff: RunOff) -> None:
        """A row for the next year, and for each later one that starts with any risk left."""
        errors = runoff.std_errors
        years, remaining = 1 + np.arange(errors.shape[1]), np.sqrt(sum_onward(errors**2))
        rows = self._selection.rows(
            np.isfinite(errors) & ((remaining > 0) | (years == 1)),
            year=years,
            std_error=errors,
            remaining_std_error=remaining,
            measure=self._inputs.measure,
        )
        self._tables.add("runoff_risk", rows)

    def _add_discounted(self, total: Distribution, notes: dict[str, Any]) -> None:
        assert self._inputs.discounts is not None
        value = self._selection.total(self._unpaid * self._inputs.discounts.by_origin)
        columns = discounted_summary(total, value, self._selected)
        self._tables.add("discounted_ranges", self._selection.by_segment(**columns, **notes))

    def _add_expected_emergence(self, chosen: pd.DataFrame) -> None:
        """The ranges that the next valuation's `emergence_ranges` will judge its losses by."""
        selection, grid = self._selection, self._selection.grid
        growing = only_grows(self._inputs.triangles, "paid")
        for months in _MONTHS_AHEAD:
            due = {m: selection.emergence(m, grid.valuation_ages + months) for m in MEASURES}
            spread = surprise(selection, chosen, due, selection.present)
            for measure, amounts in due.items():
                counted = selection.present & np.isfinite(selection.latest.loss[measure])
                predicted = spread.moved(sum_where(amounts, counted))
                columns = percentiles(floored(predicted, growing & (measure == "paid")), SHOWN)
                rows = selection.rows(
                    counted.any(axis=1) & np.isfinite(columns["mean"]),
                    measure=measure,
                    months=months,
                    period_end=month_ends([grid.valuation + months]),
                    model=self._inputs.settings.ranges.model,
                    expected=columns.pop("mean"),
                    **columns,
                )
                self._tables.add("expected_emergence_ranges", rows)
