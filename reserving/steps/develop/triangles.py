"""Cells laid out as triangles, in batches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.resolution import matches
from reserving.assumptions.sections.selecting.quarter_end import QuarterEndSettings
from reserving.core.arrays import Bools, Floats, Ints, Names
from reserving.core.findings import findings
from reserving.core.periods import month_number
from reserving.core.results import Result, Tables
from reserving.data.attributes import class_of, completed
from reserving.data.book import Book, cell_keys
from reserving.data.cells import Cells
from reserving.data.earning import Volume, still_earning
from reserving.data.estimated import LONGEST_ROLL, actual_cells, ends_early, last_loss_months
from reserving.data.grids import choose_grid
from reserving.data.measures import AMOUNTS, COUNTS, LOSSES
from reserving.data.triangles import Grid, LatestDiagonal, Triangles, earned_share
from reserving.movement.positions import between_cells
from reserving.steps.step import step

_BATCH_SEGMENTS = 1000
_BATCH_CELLS = 150_000
"""These bound a batch's memory, and are the unit of work that Dask spreads."""


@step("quarter_end", "fast_close", "mapping", views=("segments", "triangles"))
def triangles(assumptions: Assumptions, cells: Cells) -> Result[Book]:
    """Lay the cells out on grids, with segments that share a grid and settings in one batch."""
    cells = replace(cells, cells=actual_cells(cells.cells))
    segments = cells.segments.sort_values("segment").set_index("segment")
    names = segments.index.to_numpy(dtype=object)
    code = segments.index.get_indexer(cells.cells["segment"])
    origin = cells.cells["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)
    age = cells.cells["age_months"].to_numpy(dtype=np.int64)
    keys = cell_keys(code, origin, age)
    order = np.argsort(keys, kind="stable")
    columns: dict[str, Any] = {name: cells.cells[name].to_numpy()[order] for name in AMOUNTS}
    columns |= {"code": code[order], "origin": origin[order], "age": age[order]}
    data_month = _data_months(assumptions, cells)
    columns["data_month"] = data_month[order]

    tables, batches, on_premium = Tables(), [], _exposure_is_premium(segments, columns)
    for grid, members in _batches(assumptions, cells, segments, columns):
        rows = np.flatnonzero(np.isin(columns["code"], members))
        own = {name: values[rows] for name, values in columns.items()}
        own["code"] = np.searchsorted(members, own["code"])
        settings = assumptions.for_segment(names[members[0]]).quarter_end
        traits = on_premium[members], (segments["basis"] == "policy").to_numpy()[members]
        batches.append(_lay_out(grid, names[members], own, traits, settings, tables))
        described = segments.iloc[members].reset_index()
        tables.add("findings", _unearned_policies(batches[-1], described))
        tables.add(
            "segments",
            described.assign(step_months=grid.step, ultimate_covers=settings.ultimate),
        )
    # The movement step writes the diagonal that is rolled forward to, with any premium given.
    as_given, valuation = cells.cells, month_number(cells.valuation_date)
    if assumptions.rolls_forward:
        as_given = as_given[(origin + age - 1 < valuation) | ~ends_early(as_given, valuation)]
    rows_given = as_given[["segment", "origin", "age_months", *AMOUNTS]]
    tables.add("triangles", rows_given.assign(estimated=False))
    tables.add("findings", _unmatched_patterns(assumptions, names))
    losses = {measure: columns[measure] for measure in LOSSES}
    book = Book(cells.valuation_date, tuple(batches), segments, keys[order], losses)
    return Result(_with_positions(book, between_cells(cells)), tables.collect())


def _with_positions(book: Book, rows: pd.DataFrame) -> Book:
    """The book with more amounts to look up, so that a restated quarter can be told from news."""
    if rows.empty:
        return book
    origins = rows["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)
    codes = book.segments.index.get_indexer(rows["segment"])
    # They come first, so that they replace any cell that has only premium.
    keys = np.append(cell_keys(codes, origins, rows["age_months"].to_numpy(np.int64)), book.keys)
    keys, first = np.unique(keys, return_index=True)
    added = rows.reindex(columns=list(book.losses))
    losses = {name: np.append(added[name], own)[first] for name, own in book.losses.items()}
    return replace(book, keys=keys, losses=losses)


def _data_months(assumptions: Assumptions, cells: Cells) -> Ints:
    """For each cell, the month that its segment is rolled forward from, or else the valuation's.

    Anything that is given after it is premium or exposure, and plays no part in the grid.
    """
    valuation = month_number(cells.valuation_date)
    if not assumptions.rolls_forward:
        return np.full(len(cells.cells), valuation)
    last = last_loss_months(cells.cells)
    return np.asarray(last.where(last >= valuation - LONGEST_ROLL, valuation), dtype=np.int64)


def _batches(
    assumptions: Assumptions, cells: Cells, segments: pd.DataFrame, columns: Mapping[str, Any]
) -> Iterator[tuple[Grid, Ints]]:
    valuation = month_number(cells.valuation_date)
    valued = columns["origin"] + columns["age"] - 1
    has_losses = np.any([np.isfinite(columns[name]) for name in (*LOSSES, *COUNTS)], axis=0)
    if (later := valued > columns["data_month"]).any():
        kept = ~later | (columns["origin"] <= columns["data_month"])
        valued = np.minimum(valued, columns["data_month"])[kept]
        has_losses = has_losses[kept]
        columns = {name: columns[name][kept] for name in ("code", "origin")}
        columns["age"] = valued + 1 - columns["origin"]
    bounds = np.searchsorted(columns["code"], np.arange(len(segments) + 1))
    groups: defaultdict[tuple[Grid, Hashable], list[int]] = defaultdict(list)
    for code, (name, origin_months) in enumerate(segments["origin_months"].items()):
        own = slice(bounds[code], bounds[code + 1])
        # Premium may be given at other dates than losses are, and then says nothing of their ages.
        months = set(valued[own][has_losses[own]].tolist())
        grid = choose_grid(
            valuation,
            (int(columns["origin"][own][0]), int(columns["origin"][own][-1])),
            int(origin_months),
            tuple(sorted(months if len(months) > 1 else set(valued[own].tolist()))),
            tuple(sorted(set(columns["age"][own].tolist()))),
            assumptions.for_segment(name).quarter_end.step_months,
        )
        groups[grid, assumptions.batch_key(name, grid.age_list)].append(code)
    for (grid, _), members in groups.items():
        for chunk in in_batches(members, grid):
            yield grid, chunk


def in_batches(members: list[int], grid: Grid) -> list[Ints]:
    """Segments on a grid, in even batches that are small enough."""
    size = max(1, min(_BATCH_SEGMENTS, _BATCH_CELLS // (grid.origin_count * grid.age_count)))
    return np.array_split(np.array(members), -(-len(members) // size))


def _exposure_is_premium(segments: pd.DataFrame, columns: Mapping[str, Any]) -> Bools:
    """Where the data has no exposure, or a component has its class's premium as exposure."""
    premium, exposure = (
        np.bincount(columns["code"], np.isfinite(columns[name]), len(segments)) > 0
        for name in ("premium", "exposure")
    )
    classes = completed(segments)["reserving_class"]
    return ~exposure | (~premium & classes.isin(classes[premium & ~exposure]).to_numpy())


def _lay_out(
    grid: Grid,
    names: Names,
    own: Mapping[str, Any],
    traits: tuple[Bools, Bools],
    settings: QuarterEndSettings,
    tables: Tables,
) -> Triangles:
    shape = (len(names), grid.origin_count)
    row, column = own["code"], (own["origin"] - grid.first_origin) // grid.origin_months
    layer, off_grid = np.divmod(own["age"] - grid.first_age, grid.step)
    on_grid = (off_grid == 0) & (layer < grid.age_count)
    slot = row * grid.origin_count + column

    def square(measure: str) -> Floats:
        amounts = np.full((*shape, grid.age_count), np.nan)
        amounts[row[on_grid], column[on_grid], layer[on_grid]] = own[measure][on_grid]
        return amounts

    def edge(measure: str, last: bool) -> tuple[Floats, Ints]:
        """Each origin's last or first known amount, and its age."""
        known = np.flatnonzero(np.isfinite(own[measure]))[:: -1 if last else 1]
        slots, first_seen = np.unique(slot[known], return_index=True)
        amount, age = np.full(shape, np.nan), np.tile(grid.valuation_ages, (len(names), 1))
        amount.flat[slots], age.flat[slots] = (own[c][known[first_seen]] for c in (measure, "age"))
        return amount, age

    present = np.zeros(shape, dtype=bool)
    present[row, column] = own["origin"] <= own["data_month"]
    volumes, to_date, evident = {}, {}, {}
    for name in ("premium", "exposure"):
        volumes[name] = Volume(*edge(name, last=False), *edge(name, last=True))
        to_date[name], evident[name] = volumes[name].grows(grid.origin_months)
        if settings.premium != "infer":
            to_date[name] = np.full(len(names), settings.premium == "to_date")
    premium, exposure = (v.whole_period(grid.origin_months, to_date[n]) for n, v in volumes.items())
    latest = {measure: edge(measure, last=True) for measure in (*LOSSES, *COUNTS)}
    earned = earned_share(grid.valuation_ages, grid.origin_months)
    batch = Triangles(
        grid=grid,
        segments=names,
        present=present,
        amounts={measure: square(measure) for measure in latest},
        latest=LatestDiagonal(
            loss={measure: amount for measure, (amount, _) in latest.items()},
            age={measure: age for measure, (_, age) in latest.items()},
            premium=premium,
            exposure=np.where(np.isnan(exposure).all(axis=1, keepdims=True), premium, exposure),
            earned=np.ones(shape) * (earned if settings.ultimate == "earned" else 1.0),
        ),
        exposure_is_premium=traits[0],
        by_policy_period=traits[1],
    )

    covers = "the part earned so far" if settings.ultimate == "earned" else "the whole period"
    text = f"{{}} is part-earned. Its ultimate covers {covers} (quarter_end.ultimate)."
    tables.add("findings", batch.flag_origins(earned < 1, "part_earned", "info", text))
    if settings.premium == "infer":
        part = volumes["premium"].part_earned(grid.origin_months)
        for reading, where in (
            ("earned to date", to_date["premium"]),
            ("that of the whole period", ~to_date["premium"]),
        ):
            read, fix = f"The premium of {{}} is read as {reading}", "quarter_end.premium can say."
            marked, sure = part & where[:, None], evident["premium"][:, None]
            doubt = f"{read}, though the data leaves that in doubt. {fix}"
            tables.add(
                "findings",
                batch.flag_origins(marked & sure, "premium_basis", "info", f"{read}. {fix}"),
                batch.flag_origins(marked & ~sure, "premium_basis", "warning", doubt),
            )
    return batch


def _unearned_policies(batch: Triangles, described: pd.DataFrame) -> pd.DataFrame:
    policies = (described["basis"] == "policy").to_numpy()[:, None]
    short = still_earning(batch.latest.exposure, batch.grid)
    text = (
        "The premium or exposure of policy period {} looks like the part earned so far. Ultimates "
        "cover all its policies, so methods on a loss ratio, the default included, will be too "
        "low. Give the written amount."
    )
    return batch.flag_origins(policies & short, "policy_premium_earned", "warning", text)


def _unmatched_patterns(assumptions: Assumptions, names: Names) -> pd.DataFrame:
    """A warning for each `[segments]` block that applies to no segment."""
    matched = {pattern for name in names for pattern in assumptions.patterns_matching(name)}

    def advice(pattern: str) -> str:
        for old, new in assumptions.former_names.mapping.items():
            if matches(old, pattern) or matches(old, class_of(pattern)):
                return (
                    f"{old} is now {'split into' if new.is_split else 'part of'} "
                    f"{' and '.join(new.classes)}, which it was not stated for. State what "
                    "should hold now under the new name."
                )
        return f"Segments are named like {names[0]}."

    messages = [
        f'[segments."{pattern}"] matches no segment. {advice(pattern)}'
        for pattern in assumptions.patterns
        if pattern not in matched
    ]
    return findings("assumption_unused", "warning", messages, source=assumptions.name)
