"""The edits that the page can make, and what each changes in the assumptions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator

from reserveflow.workbench.own_tables import OwnTables
from reserving.assumptions.section import MEASURES, Measure, Period
from reserving.assumptions.sections.selecting.development import Exclusion
from reserving.assumptions.sections.selecting.expected import A_PRIORI_KEYS
from reserving.assumptions.sections.selecting.selection import OVERRIDE_KEYS
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.data.triangles import Grid
from reserving.development.averaging import excluded

ALL_PERIODS = 1800
"""TOML has no blank, so this stands for "all" where a shared table gives a number of periods."""

_PLACED_BY = {
    "factor": ("measure", "age"),
    "tail": ("measure", "age"),
    "exclude": ("measure", "origin", "age"),
    **dict.fromkeys(("weights", "expected_loss_ratio", *OVERRIDE_KEYS), ("origin",)),
}


class Edit(BaseModel):
    """One choice for one segment. A `value` of None takes back what was stated for it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: Literal[
        "factor",
        "exclude",
        "average",
        "periods",
        "exclude_high_low",
        "credibility",
        "tail",
        "tail_method",
        "weights",
        "expected_loss_ratio",
        "ultimate",
        "ibnr",
        "loss_ratio",
    ]
    segment: str
    measure: Measure | None = None
    origin: Period | None = None
    age: int | None = None
    value: bool | int | float | str | dict[str, int | float] | None = None
    other_tail: float | None = None
    """With a tail: what the other measure's now comes to from the same age."""

    @model_validator(mode="after")
    def _names_its_place(self) -> Self:
        for key in _PLACED_BY.get(self.kind, ()):
            if getattr(self, key) is None:
                raise ValueError(f"an edit of {self.kind} needs its {key}")
        return self


def apply_edit(edit: Edit, own: OwnTables, grid: Grid) -> None:
    """Make an edit in the tables of its segment, whose triangles are on `grid`."""
    if edit.origin is not None and edit.origin not in grid.origin_labels:
        raise UsageError(f"{edit.segment} has no origin {edit.origin}.")
    if edit.kind in ("factor", "exclude") and edit.age not in grid.ages[:-1]:
        raise UsageError(f"{edit.segment} has no link that starts at {edit.age} months.")
    value = edit.value
    match edit.kind:
        case "factor":
            _set_factor(edit, own)
        case "exclude":
            _set_exclusion(edit, own, grid)
        case "tail":
            _set_tail(edit, own)
        case "tail_method":
            own.clear(("tail",), ("method", "from_age", *MEASURES))
            tail = own.settings().tail
            if (tail.method, tail.paid, tail.reported) != (value, None, None):
                own.state(("tail",), {"method": value})
        case "average" | "periods" | "exclude_high_low" | "credibility":
            own.clear(("development",), (edit.kind,))
            if getattr(own.settings().development, edit.kind) != value:
                own.state(("development",), {edit.kind: ALL_PERIODS if value is None else value})
        case "weights":
            _set_by_origin(edit, own, "selection", "weights", ("weights",))
        case "expected_loss_ratio":
            _set_by_origin(edit, own, "expected", "loss_ratio", A_PRIORI_KEYS)
        case _:
            _set_by_origin(edit, own, "selection", edit.kind, OVERRIDE_KEYS)


def _set_factor(edit: Edit, own: OwnTables) -> None:
    table = ("development", "factors", str(edit.measure))
    if edit.value is None:
        own.clear(table, (str(edit.age),))
    else:
        own.state(table, {str(edit.age): edit.value})


def _set_tail(edit: Edit, own: OwnTables) -> None:
    """A fixed tail is stated with its age, so that it does not slide as the triangle grows."""
    other = next(measure for measure in MEASURES if measure != edit.measure)
    if edit.value is None:
        is_last = not own.states(("tail",), other)
        needless = ["from_age", *["method"] * (own.settings().tail.method == "constant")]
        own.clear(("tail",), (str(edit.measure), *(needless if is_last else ())))
        return
    tail, values = own.settings().tail, {str(edit.measure): edit.value, "from_age": edit.age}
    if getattr(tail, other) is not None and tail.from_age not in (None, edit.age):
        # Both tails are stated from one age, so the other must be restated from the new one.
        # From a later age that cannot be done, as the stated tail also sets the links between.
        if edit.other_tail is None or (tail.from_age or 0) < (edit.age or 0):
            raise UsageError(
                f"The {other} tail is stated from {tail.from_age} months, and both tails share "
                "that age. On the Tail tab, type the factor from that age, or choose a method."
            )
        values[other] = edit.other_tail
    own.state(("tail",), values)


def _set_by_origin(
    edit: Edit, own: OwnTables, section: str, key: str, rivals: Sequence[str]
) -> None:
    # The file's own spelling of the origin is used, where a new one would not overrule it.
    start, label = parse_period(str(edit.origin))[0], str(edit.origin)
    stated = [p for p in getattr(own.settings(), section).origins if parse_period(p)[0] == start]
    period = min([*reversed(stated), label], key=lambda one: len(parse_period(one)))
    if edit.value is None:
        own.clear((section, "origins", period), rivals)
    else:
        own.state((section, "origins", period), {key: edit.value}, replacing=rivals)


def _set_exclusion(edit: Edit, own: OwnTables, grid: Grid) -> None:
    """A segment's list replaces the shared one, so it starts as a copy of that."""
    place = (grid.origin_labels.index(str(edit.origin)), grid.ages.tolist().index(edit.age))
    rules = own.exclusions()

    def covers(rule: Mapping[str, Any]) -> bool:
        held = own.holding(rule)
        if held is None or held.get("measure") not in (None, edit.measure):
            return False
        return bool(excluded(Exclusion.model_validate(held), grid)[place])

    if bool(edit.value) == any(map(covers, rules)):
        return
    if edit.value:
        rules = [*rules, {"origin": edit.origin, "age": edit.age, "measure": edit.measure}]
    else:
        rules = [
            part
            for rule in rules
            for part in (_rest_of(rule, own, edit, grid, place) if covers(rule) else [rule])
        ]
    own.clear(("development",), ("exclude",))
    if own.exclusions() != rules:
        own.state(("development",), {"exclude": rules})


def _rest_of(
    rule: Mapping[str, Any], own: OwnTables, edit: Edit, grid: Grid, place: tuple[int, int]
) -> Iterator[dict[str, Any]]:
    """Rules that leave out all that one rule did, but for the link ratio that is put back."""
    if "measure" not in rule:
        yield {**rule, "measure": next(m for m in MEASURES if m != edit.measure)}
    rest = excluded(Exclusion.model_validate(own.holding(rule)), grid).copy()
    rest[place] = False
    about = {k: v for k, v in rule.items() if k not in ("origin", "age", "diagonal", "measure")}
    for origin, link in np.argwhere(rest):
        label, age = grid.origin_labels[origin], int(grid.ages[link])
        yield {"origin": label, "age": age, "measure": edit.measure, **about}
