"""Finding what in a project needs the user's consent: code, and network addresses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reserving.data.cells import Source
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.trust import Request, python_code, require_trust


def trusted_code(project: Project, methods: Sequence[Source]) -> dict[str, bytes]:
    """Each Python file's content by its name, once the user has agreed to all of them.

    Run these bytes, and do not read the files again: they could have changed since.
    """
    contents = {source.name: source.path.read_bytes() for source in methods}
    require_trust(project.root, [_method(name, code) for name, code in contents.items()])
    return contents


def requests_in_project(project: Project, document: Mapping[str, Any], name: str) -> list[Request]:
    """All that needs consent in a project's files, then in the copies that its runs have kept."""
    methods = [Source(path.name, path) for path in sorted(project.root.glob("methods/*.py"))]
    found = list(_in_inputs(methods, document, name))
    for record in all_runs(project):
        found += (
            Request(
                f"{request.place}, as kept by run {record.run_id},", request.effect, request.content
            )
            for request in _in_record(project, record)
        )
    distinct: dict[str, Request] = {}
    for request in found:
        distinct.setdefault(request.key, request)
    return list(distinct.values())


def _in_record(project: Project, record: RunRecord) -> Iterator[Request]:
    methods = [source for source in record.sources(project, "method") if source.path.is_file()]
    return _in_inputs(methods, record.assumptions, record.assumptions_name)


def _in_inputs(
    methods: Sequence[Source], document: Mapping[str, Any], name: str
) -> Iterator[Request]:
    yield from (_method(source.name, source.path.read_bytes()) for source in methods)


def _method(name: str, code: bytes) -> Request:
    return python_code(f"methods/{name.removeprefix('methods/')}", code)
