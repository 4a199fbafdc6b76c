"""The workbench's addresses. Every one of them lies under the secret, the page's own included."""

from __future__ import annotations

import json
import logging
import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, PlainTextResponse, Response
from pydantic import BaseModel, Field
from starlette.types import ASGIApp, Message, Receive, Scope, Send

import reserving.reports.page
from reserveflow.workbench.edits import Edit
from reserveflow.workbench.sitting import Sitting
from reserveflow.workbench.views import book, effects, status, triangle
from reserving.core.errors import ReserveFlowError, describe_error
from tasks.server.loopback import is_same_secret, refusing_foreign_requests
from tasks.services.assumptions_file import ChangedMeanwhile

_PAGE = Path(__file__).with_name("page")
_REPORT = Path(reserving.reports.page.__file__).parent
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    # Plotly writes its styles into the page. No script but these files can run.
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Asked(BaseModel):
    """A request's body. `segment`, `methods` and `listed` say what the page is showing."""

    segment: str | None = None
    methods: list[str] = []
    listed: str = ""
    edits: list[Edit] = []
    name: str = ""
    reviewed: bool = False
    reason: str = Field("", max_length=2000)
    stamp: str = ""


def build_app(sitting: Sitting, secret: str, port: int) -> ASGIApp:
    app, files = FastAPI(openapi_url=None), _files()

    @app.get("/")
    @app.get("/{name}")
    def page(name: str = "index.html") -> Response:
        if name not in files:
            return PlainTextResponse("There is no such file.", 404)
        return FileResponse(files[name], media_type=_TYPES[files[name].suffix])

    @app.post("/api/{action}")
    def api(action: str, asked: Asked) -> Response:
        try:
            return _json(answer(sitting, action, asked))
        except ReserveFlowError as error:
            return _json({"error": str(error)}, 409 if isinstance(error, ChangedMeanwhile) else 400)
        except Exception as error:
            logging.getLogger(__name__).exception("The workbench could not answer %s.", action)
            return _json({"error": describe_error(error)}, 500)

    @app.exception_handler(RequestValidationError)
    def not_understood(request: Request, error: RequestValidationError) -> Response:
        problems = "; ".join(problem["msg"] for problem in error.errors()[:3])
        return _json({"error": f"The workbench did not understand that: {problems}."}, 400)

    return refusing_foreign_requests(_under_secret(app, secret), port)


def answer(sitting: Sitting, action: str, asked: Asked) -> dict[str, Any]:
    """Carry out one request of the page."""
    match action:
        case "progress":
            return sitting.publishing.progress()
        case "book":
            return book.book_view(sitting.snapshot())
        case "drivers":
            return book.drivers_view(sitting.snapshot())
        case "methods":
            return triangle.methods_view(sitting.snapshot(), asked.segment or "")
        case "effects":
            return effects.effects_view(sitting, asked.segment)
    with sitting.turns.at_once():
        sitting.refresh()
        segment, message = asked.segment, None
        match action:
            case "status":
                return status.status_view(sitting)
            case "preview":
                return {"stamp": sitting.stamp, "lines": sitting.preview(asked.reason)}
            case "edit":
                sitting.edit(asked.edits, asked.methods)
            case "undo" | "redo":
                step = sitting.undo() if action == "undo" else sitting.redo()
                segment = (step and step.segment) or segment
            case "undo-all":
                sitting.undo_all()
                message = "Redo brings them back, one at a time."
            case "put-back" | "let-go":
                sitting.settle_clashes(keep_mine=action == "put-back")
            case "take-published":
                sitting.take_published_assumptions()
            case "reviewed":
                sitting.mark(asked.name, asked.reviewed)
            case "save":
                sitting.save(asked.reason, asked.stamp)
            case "publish":
                sitting.publish(asked.stamp)
            case "view":
                pass
            case _:
                raise ReserveFlowError(f"The workbench cannot {action!r}.")
        now = sitting.snapshot()
        is_known = segment is not None and segment in now.segments.index
        return {
            "status": status.status_view(sitting),
            "classes": None if asked.listed == now.engine.read_from else status.classes_view(now),
            "listed": now.engine.read_from,
            "triangle": triangle.triangle_view(now, str(segment), asked.methods)
            if is_known
            else None,
            "message": message,
        }


def _under_secret(app: ASGIApp, secret: str) -> ASGIApp:
    """Refuse any request whose path does not begin with the secret, and pass on the rest of it.

    A cookie would not do: browsers send one to every port of a host.
    """

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                ours = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message["headers"] = [*message["headers"], *ours]
            await send(message)

        given, slash, rest = scope["path"].removeprefix("/").partition("/")
        if slash and is_same_secret(given, secret):
            await app({**scope, "path": f"/{rest}"}, receive, with_headers)
        else:
            text = "Open the whole address that `reserveflow workbench` printed."
            await PlainTextResponse(text, 403)(scope, receive, with_headers)

    return guarded


def _files() -> dict[str, Path]:
    """All that can be fetched, by name: the page, and the report's styles, charts and Plotly."""
    plotly = find_spec("plotly")
    if plotly is None or plotly.origin is None:
        raise ReserveFlowError("The workbench needs the plotly package. Install ReserveFlow again.")
    shared = ["templates/report.css", *(f"scripts/{n}.js" for n in ("format", "tables", "charts"))]
    paths = [*(_REPORT / name for name in shared), *_PAGE.rglob("*.*")]
    library = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return {path.name: path for path in paths if path.suffix in _TYPES} | {"plotly.js": library}


def as_json(content: Any) -> str:
    return json.dumps(_plain(content), allow_nan=False)


def _json(content: Any, code: int = 200) -> Response:
    return Response(as_json(content), code, media_type="application/json")


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, with null for any number that is missing or infinite."""
    if isinstance(value, np.ndarray | np.generic):
        is_missing = ~np.isfinite(value) if value.dtype == float else False
        return np.where(is_missing, np.array(None), value).tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
