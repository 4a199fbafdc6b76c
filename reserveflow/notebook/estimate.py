"""A review in memory, whose views are worked out when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from reserveflow.notebook import display, wide
from reserveflow.notebook.reading import with_tables
from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.assumptions.listing import listing
from reserving.assumptions.section import suggestion
from reserving.assumptions.settings import OF_THE_LEDGER, READING
from reserving.close.comparing.movement import compare_ledgers
from reserving.close.comparing.published import Published
from reserving.core.arrays import ignore_float_warnings
from reserving.core.errors import UsageError
from reserving.core.results import Result, Tables
from reserving.data.cells import Cells
from reserving.methods.method import Method
from reserving.steps.explain.movement import compare
from reserving.steps.graph import leading_to, needs_every_method, steps_making
from reserving.steps.names import weighted_methods
from reserving.steps.review import Review
from reserving.steps.what_if import parse_changes, with_whole_lists
from warehouse.schema.tables import result_tables, to_arrow

if TYPE_CHECKING:
    from datetime import date

    from plotly.graph_objects import Figure


class Estimate:
    """A review in memory, as `reserveflow.estimate` returns it.

    Every view of the warehouse that holds results is an attribute, such as `reserves`, `factors`,
    `estimates`, `ranges` and `ledger`. Each is a pandas DataFrame with the view's columns, less
    `run_id` and `version`, and is worked out when it is first used. `dir()` lists them.

    Examples:
        >>> review = reserveflow.estimate(paid_triangle, config=chain_ladder)
        >>> review.factors["factor"].round(2).tolist()
        [1.5, 1.1, 1.0]
    """

    def __init__(
        self,
        read: Callable[[Assumptions], Result[Cells]],
        assumptions: Assumptions,
        methods: Mapping[str, Method],
        prior: Estimate | None = None,
        cells: Result[Cells] | None = None,
    ) -> None:
        self._read, self._assumptions = read, assumptions
        self._cells = cells or read(assumptions)
        self._methods, self._prior = methods, prior
        if prior and prior.valuation_date >= self.valuation_date:
            raise UsageError(
                f"The prior review is at {prior.valuation_date}, which is not before "
                f"{self.valuation_date}. Give it an earlier as_of, or use what_if."
            )
        earlier = prior._review.as_prior() if prior else None
        self._review: Review = Review(
            self._cells.value, assumptions, methods=methods, prior=earlier
        )
        self._views: dict[str, pd.DataFrame] = {}

    @property
    def valuation_date(self) -> date:
        """The date as of which losses are valued."""
        return self._cells.value.valuation_date

    def triangle(self, measure: str | None = None, segment: str | None = None) -> pd.DataFrame:
        """One segment's cumulative amounts, with a row for each origin and a column for each age.

        Args:
            measure: Any amount of the `triangles` view, such as "paid", "reported" or "premium".
                By default paid, or reported where there is no paid.
            segment: The segment's name. It can be left out if there is only one.

        Examples:
            >>> reserveflow.estimate(paid_triangle).triangle().loc["2022"].tolist()
            [120.0, 180.0, nan]
        """
        return wide.triangle(self.triangles, self._described(segment), measure)

    def link_ratios(self, measure: str | None = None, segment: str | None = None) -> pd.DataFrame:
        """One segment's age-to-age ratios, with a row for each origin.

        Args:
            measure: "paid" or "reported". By default paid, or reported where there is no paid.
            segment: The segment's name. It can be left out if there is only one.

        Examples:
            >>> reserveflow.estimate(paid_triangle).link_ratios().loc["2021"].to_dict()
            {'12-24': 1.5, '24-36': 1.1}
        """
        described = self._described(segment)
        return wide.link_ratios(wide.triangle(self.triangles, described, measure), described)

    def chart(self, name: str = "reserves", segment: str | None = None) -> Figure:
        """One of the report's main charts, for one segment, as a Plotly figure.

        Args:
            name: "reserves", "development", "methods", "range", "cashflows" or "movement".
            segment: The segment's name. It can be left out if there is only one.

        Examples:
            >>> figure = reserveflow.estimate(paid_triangle, config=chain_ladder).chart()
            >>> [round(amount) for amount in figure.data[0].y]
            [0, 18, 91]
        """
        from reserveflow.notebook.charts import draw

        return draw(name, self._view, self._described(segment))

    def what_if(self, *changes: str | Mapping[str, Any], **sections: Any) -> WhatIf:
        """The same review with other assumptions, and the exact effect of changing them.

        Args:
            changes: Lines such as "tail.paid=1.05", as `what-if --set` takes them, or dictionaries
                nested as in reserveflow.toml. They are laid over this review's assumptions.
            sections: The same, by section, such as `tail={"paid": 1.05}`.

        Returns:
            The new review. Its `movements` split the change from this review by driver.

        Examples:
            >>> base = reserveflow.estimate(paid_triangle, config=chain_ladder)
            >>> moved = base.what_if("tail.paid=1.05").movements
            >>> round(float(moved.loc[moved["driver"] == "tail", "amount"].sum()), 1)
            29.7
        """
        document = self._assumptions.document
        for change in (*changes, sections):
            stated = with_tables(parse_changes([change]) if isinstance(change, str) else change)
            document = merge(document, with_whole_lists(stated, document))
        return WhatIf(self, Assumptions(document, "the changes"))

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in result_tables():
            hint = "" if name.startswith("_") else f" {suggestion(name, self.__dir__())}"
            raise AttributeError(f"A review has no view or attribute {name!r}.{hint}")
        return self._view(name)

    def __dir__(self) -> Iterable[str]:
        return [*(name for name in dir(type(self)) if not name.startswith("_")), *result_tables()]

    def __repr__(self) -> str:
        return display.as_text(self._summary())

    def _repr_html_(self) -> str:
        return display.as_html(self._summary())

    def _summary(self) -> display.Summary:
        found = self._rows("findings", self._quick_review, leading_to("selection"))
        return display.summarise(
            f"Reserves at {self.valuation_date}", self._view, found, self._is_close
        )

    @property
    def _is_close(self) -> bool:
        """Whether the booked reserve is anything but the sum of the segments' reserves."""
        stated, segments = self._assumptions.document, self._cells.value.segments
        return (
            bool(stated.keys() & {*OF_THE_LEDGER, "treaties", "ulae"})
            or segments["reserving_class"].duplicated().any()
            or any(
                segments[name].nunique() > 1 for name in ("component", "reinsurance", "currency")
            )
        )

    @cached_property
    def _quick_review(self) -> Review:
        """The same selection, without the slow methods that have no weight in it."""
        self._review.result("tail")
        return self._review.selection_only()

    def _view(self, name: str) -> pd.DataFrame:
        """A copy, so that changing it changes no later answer."""
        if name not in self._views:
            self._views[name] = self._work_out(name)
        return self._views[name].copy()

    def _work_out(self, name: str) -> pd.DataFrame:
        if name == "assumptions":
            return self._typed(name, listing(self._review.assumptions))
        steps = steps_making(name)
        is_quick = "selection" in leading_to(*steps) and not needs_every_method(steps)
        return self._rows(name, self._quick_review if is_quick else self._review, steps)

    def _rows(self, name: str, review: Review, steps: Iterable[str]) -> pd.DataFrame:
        tables = Tables()
        for result in (self._cells, *map(review.result, steps)):
            if name in result.tables:
                tables.add(name, result.tables[name])
        return self._typed(name, tables.collect().get(name))

    def _typed(self, name: str, rows: pd.DataFrame | None) -> pd.DataFrame:
        """Rows with the columns and types that the warehouse gives them."""
        typed = to_arrow(result_tables()[name], pd.DataFrame() if rows is None else rows)
        frame = typed.to_pandas(date_as_object=False)
        frame.insert(0, "valuation_date", pd.Timestamp(self.valuation_date))
        return frame

    def _described(self, segment: str | None) -> pd.Series:
        return wide.choose_segment(self._view("segments"), segment)


class WhatIf(Estimate):
    """A review with changed assumptions.

    Its `movements`, `roll_forward`, `ledger_movements` and `ledger_roll_forward` compare it with
    the original review, and not with a prior valuation.
    """

    def __init__(self, base: Estimate, assumptions: Assumptions) -> None:
        was, now = base._assumptions.document, assumptions.document
        is_read_alike = all(was.get(section) == now.get(section) for section in READING)
        cells = base._cells if is_read_alike else None
        super().__init__(base._read, assumptions, base._methods, base._prior, cells)
        self._base = base

    @cached_property
    def _original(self) -> Review:
        """The original review, with every method that this one gives a weight to."""
        self._base._review.result("tail")
        return self._base._review.selection_only(also=weighted_methods(self._review.assumptions))

    @cached_property
    def _changes(self) -> dict[str, pd.DataFrame]:
        changed = self._quick_review
        with ignore_float_warnings():
            selections = (self._original["selection"], changed["selection"])
            return compare(*selections, changed["triangles"].cell, changed.assumptions)

    @cached_property
    def _ledger_changes(self) -> dict[str, pd.DataFrame]:
        before, after = (
            Published(review["ledger"].table, review["ledger"].source_table)
            for review in (self._original, self._quick_review)
        )
        currency = self._review.assumptions.shared.currency
        with ignore_float_warnings():
            before = before.restated(after, currency, self.valuation_date)
            return compare_ledgers(before, after, self._changes["movements"])

    def _work_out(self, name: str) -> pd.DataFrame:
        if name in ("movements", "roll_forward"):
            return self._typed(name, self._changes.get(name))
        if name in ("ledger_movements", "ledger_roll_forward"):
            return self._typed(name, self._ledger_changes.get(name))
        return super()._work_out(name)

    def _summary(self) -> display.Summary:
        return display.with_change(super()._summary(), self._view, self._is_close)
