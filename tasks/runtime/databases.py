"""The project's database sources, fetched into files that are then treated like any other."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from reserving.assumptions.sections.inputs.sources import DatabaseSource
from reserving.core.errors import UsageError
from reserving.data.cells import Source


@dataclass(frozen=True)
class Extract(Source):
    """A query's rows in a temporary file, which lasts for as long as this does."""

    folder: tempfile.TemporaryDirectory[str] = field(kw_only=True, compare=False, repr=False)


def file_name(source: str) -> str:
    return f"{source}.parquet"


def fetch(sources: Mapping[str, DatabaseSource], day: date | None) -> list[Source]:
    """Run each source's query for a valuation date. The user must have agreed to them."""
    from warehouse.extracts.queries import extract

    extracts: list[Source] = []
    for name, source in sources.items():
        folder = tempfile.TemporaryDirectory(prefix="reserveflow-", ignore_cleanup_errors=True)
        path = Path(folder.name) / file_name(name)
        place = f"sources.{name}"
        extract(place, _address(place, source), source.query, day, source.chunk_rows, path)
        extracts.append(Extract(path.name, path, folder=folder))
    return extracts


def require_variables(sources: Mapping[str, DatabaseSource]) -> None:
    """Stop if the environment lacks an address that a source needs."""
    for name, source in sources.items():
        if source.address_env:
            _address(f"sources.{name}", source)


def _address(place: str, source: DatabaseSource) -> str:
    if source.address_secret:
        return _prefect_secret(place, source.address_secret)
    if address := os.environ.get(source.address_env or "", "").strip():
        return address
    raise UsageError(
        f"{place}: the environment variable {source.address_env} is not set. Set it to the "
        "database's address, in the form postgresql://USER:PASSWORD@HOST/DATABASE."
    )


def _prefect_secret(place: str, name: str) -> str:
    from tasks.server.connection import prefect_server

    with prefect_server():
        from prefect.blocks.system import Secret

        try:
            address = Secret.load(name, _sync=True).get()  # type: ignore[call-arg, union-attr]
        except ValueError:
            address = None
    if not isinstance(address, str):
        raise UsageError(
            f"{place}: Prefect has no Secret block {name!r} that holds text. Add one, with the "
            "database's address, under Blocks in Prefect's UI."
        )
    return address.strip()
