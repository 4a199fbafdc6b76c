"""Finding what in a project needs the user's consent: code, queries and network addresses."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from expectations.user_suites import code_in_suite
from reserving.assumptions import Assumptions
from reserving.core.errors import ReserveFlowError, UsageError
from reserving.data.cells import Source
from tasks.runtime.own_files import method_files, suite_files
from tasks.server.environment import prefect_settings_in
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.trust import Request, grant, is_trusted, python_code, require_trust


def trusted_code(project: Project, methods: Sequence[Source]) -> dict[str, bytes]:
    """Each Python file's content by its name, once the user has agreed to all of them.

    Run these bytes, and do not read the files again: they could have changed since.
    """
    contents = {source.name: source.path.read_bytes() for source in methods}
    _require(project, [_method(name, code) for name, code in contents.items()])
    return contents


def require_consent_for_suites(project: Project, suites: Sequence[Source]) -> None:
    _require(project, _in_suites(suites))


def require_consent_for_queries(project: Project, document: Mapping[str, Any], name: str) -> None:
    _require(project, _queries(document, name))


def require_consent_for_cluster(project: Project, document: Mapping[str, Any], name: str) -> None:
    _require(project, _cluster(document, name))


def accept_overrides(project: Project, overrides: Mapping[str, Any]) -> None:
    """Record consent to an address or a query that the user has just given in their own code."""
    grant(project.root, [*_cluster(overrides, "overrides"), *_queries(overrides, "overrides")])


def requests_in_project(project: Project, document: Mapping[str, Any], name: str) -> list[Request]:
    """All that needs consent in a project's files, then in the copies that its runs have kept."""
    found = [
        *_in_methods(method_files(project)),
        *_in_suites(suite_files(project)),
        *_cluster(document, name),
        *_queries(document, name),
        *prefect_settings_in(project.root),
    ]
    for record in all_runs(project):
        kept = f", as kept by run {record.run_id},"
        found += (replace(r, place=r.place + kept) for r in _in_record(project, record))
    distinct: dict[str, Request] = {}
    for request in found:
        distinct.setdefault(request.key, request)
    return list(distinct.values())


def _require(project: Project, needed: Iterable[Request]) -> None:
    """Stop if any lacks consent. `trust` agrees to the whole project, so all of it is listed."""
    requests = {request.key: request for request in needed}
    if all(is_trusted(project.root, request) for request in requests.values()):
        return
    with contextlib.suppress(ReserveFlowError, OSError):
        stated = Assumptions.load(project.config) if project.config.exists() else Assumptions()
        for request in requests_in_project(project, stated.document, stated.name):
            requests.setdefault(request.key, request)
    require_trust(project.root, requests.values())


def _in_record(project: Project, record: RunRecord) -> Iterator[Request]:
    """What `rerun` or `verify` would run. They never run a query again."""
    yield from _in_methods([s for s in record.sources(project, "method") if s.path.is_file()])
    yield from _cluster(record.assumptions, record.assumptions_name)
    yield from _in_suites(record.sources(project, "suite"))


def _in_methods(methods: Sequence[Source]) -> Iterator[Request]:
    return (_method(source.name, source.path.read_bytes()) for source in methods)


def _method(name: str, code: bytes) -> Request:
    return python_code(f"methods/{name.removeprefix('methods/')}", code)


def _in_suites(suites: Sequence[Source]) -> Iterator[Request]:
    for suite in suites:
        # A suite that cannot be read runs nothing, and the checks will say what is wrong with it.
        with contextlib.suppress(UsageError):
            for place, effect, text in code_in_suite(suite):
                yield Request(f"expectations/{place}", effect, text.encode())


def _cluster(document: Mapping[str, Any], name: str) -> Iterator[Request]:
    address = document.get("compute", {}).get("dask")
    if address not in (None, "local"):
        effect = f"sends the data to the Dask scheduler at {address}"
        yield Request(f"compute.dask in {name}", effect, str(address).encode())


def _queries(document: Mapping[str, Any], name: str) -> Iterator[Request]:
    for source, table in document.get("sources", {}).items():
        secret = table.get("address_secret")
        holder = f"the Prefect secret {secret}" if secret else table.get("address_env")
        effect = f"runs a query on the database whose address is in {holder}"
        yield Request(f"sources.{source} in {name}", effect, str(table.get("query")).encode())
