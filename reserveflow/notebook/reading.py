"""The data and assumptions of a review in memory."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from expectations import reconciliations
from reserveflow.arguments import as_document
from reserveflow.notebook.peer_triangles import as_long_table, has_unnamed_amounts, is_peer_triangle
from reserving.assumptions import Assumptions
from reserving.assumptions.csv_tables import with_csv_tables
from reserving.assumptions.layers import merge
from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings, refuse_if_critical
from reserving.core.periods import parse_valuation_date
from reserving.core.results import Result
from reserving.data.cells import Cells, Source
from reserving.methods.method import Method
from reserving.methods.own.interface import OwnMethod, method
from reserving.methods.own.loading import installed_methods
from reserving.methods.own.projection import with_own_methods
from reserving.readers import write_frame
from tasks.runtime.consent import require_consent_for_queries
from tasks.runtime.databases import fetch
from tasks.runtime.inputs import expand, named
from warehouse.staging.ingest import ingest
from warehouse.store.project import Project

NOT_CHECKED = (
    "The pipeline's checks of the data and of the results were not run, and nothing was "
    "published. Use reserveflow.run for a figure that will be booked."
)
_OF_READING = (
    *("conflict", "duplicate"),
    *("movements_missing", "movements_overlap", "movements_start_late"),
)


def assumptions_from(
    config: str | Path | Mapping[str, Any] | None,
    overrides: Mapping[str, Any] | None,
    measure: str | None,
) -> Assumptions:
    """`overrides` over `config`, which is a TOML file or the same as nested dictionaries."""
    if isinstance(config, str | Path):
        stated = Assumptions.load(Path(config))
    else:
        stated = Assumptions(with_tables(config))
    document = merge(stated.document, {"data": {"measure": measure}} if measure else {})
    return Assumptions(merge(document, with_tables(overrides)), stated.name)


def from_databases(
    assumptions: Assumptions,
    config: str | Path | Mapping[str, Any] | None,
    overrides: Mapping[str, Any] | None,
    as_of: str | date | None,
) -> tuple[Any, ...]:
    """The rows of each database source. A file's queries need consent in that file's folder."""
    if isinstance(config, str | Path):
        given = as_document(overrides).get("sources", {})
        sources = assumptions.document.get("sources", {})
        from_file = {name: own for name, own in sources.items() if own != given.get(name)}
        folder = Project(Path(config).absolute().parent)
        require_consent_for_queries(folder, {"sources": from_file}, assumptions.name)
    return tuple(fetch(assumptions.shared.sources, parse_valuation_date(as_of) if as_of else None))


def with_tables(assumptions: Mapping[str, Any] | None) -> dict[str, Any]:
    """Assumptions given in Python, with any CSV tables that they name in the working folder."""
    return with_csv_tables(as_document(assumptions), Path.cwd())[0]


def methods_from(functions: Sequence[Callable[..., Any]]) -> dict[str, Method]:
    """The built-in methods, those of installed packages, and these."""
    listed = [functions] if callable(functions) else functions
    given = [f if isinstance(f, OwnMethod) else method(f) for f in listed]
    return with_own_methods([*(one.method for one in installed_methods()), *given])


def reader_of(
    items: Sequence[Any], as_of: str | date | None
) -> Callable[[Assumptions], Result[Cells]]:
    """A function that reads this data. It has its own copy of each DataFrame, as it is now."""
    kept = [item.copy(deep=False) if isinstance(item, pd.DataFrame) else item for item in items]
    return partial(_read_cells, kept, as_of)


def _read_cells(
    items: Sequence[Any], as_of: str | date | None, assumptions: Assumptions
) -> Result[Cells]:
    """The cells, by the pipeline's own readers, with the findings that reading raised."""
    if not items:
        raise UsageError("Give estimate some data: a file, a DataFrame or a Triangle.")
    day = parse_valuation_date(as_of) if as_of else None
    notes, by_file = [findings("checks_not_run", "info", NOT_CHECKED)], {}
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for number, item in enumerate(items, 1):
            name = f"dataframe-{number}.parquet"
            if is_peer_triangle(item):
                table, by_file[name], assumed = as_long_table(item)
                notes.append(assumed)
                if has_unnamed_amounts(item) and not assumptions.shared.data.measure:
                    by_file[name]["measure"] = "paid"
                    notes.append(_taken_as_paid(item.columns[0]))
                item = table
            if isinstance(item, pd.DataFrame):
                write_frame(item, Path(scratch) / name)
                item = Path(scratch) / name
            if isinstance(item, Source):
                item = item.path
            if not isinstance(item, str | Path):
                raise UsageError(
                    f"estimate cannot read a {type(item).__name__}. Give a file, a pandas "
                    "DataFrame or a chainladder-python Triangle."
                )
            paths.append(item)
        if by_file:
            document = merge({"data": {"files": by_file}}, assumptions.document)
            assumptions = Assumptions(document, assumptions.name)
        cells = ingest(named(expand(paths)), day, assumptions)
    found = combine([*notes, cells.tables["findings"], *_doubts(cells.value, assumptions)])
    refuse_if_critical(found)
    return Result(cells.value, {**cells.tables, "findings": found})


def _doubts(cells: Cells, assumptions: Assumptions) -> Iterator[pd.DataFrame]:
    """Where reading had to choose between two rows, or found movements that do not join up.

    The pipeline leaves these to its checks. Here nothing else would tell of the amounts left out.
    """
    if not cells.extras.keys() & {"overlaps", "incremental_gaps"}:
        return
    for rows, rules in reconciliations.checks(cells, assumptions.at(cells.valuation_date)):
        for rule in rules:
            if rule.name in _OF_READING and len(rows):
                failing = rows[rows[rule.expectations[0]["kwargs"]["column"]]]
                yield findings(
                    rule.name,
                    "critical" if rule.name == "conflict" else "warning",
                    [rule.message.format_map(row) for row in failing.to_dict("records")],
                    failing["segment"],
                    failing["file"] + ", row " + failing["row"].astype("Int64").astype("str"),
                )


def _taken_as_paid(column: str) -> pd.DataFrame:
    text = (
        f"The Triangle's column {column!r} does not say what it holds, so it is taken as paid "
        'losses. If they are reported losses, give measure="reported".'
    )
    return findings("measure_assumed", "warning", text)
