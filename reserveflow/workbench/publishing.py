"""Running the real flow from the workbench, and checking that it gave the figures on screen."""

from __future__ import annotations

import logging
import tempfile
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reserveflow.workbench.snapshot import Snapshot
from reserving.core.errors import ReserveFlowError, describe_error
from reserving.core.progress import PROGRESS
from tasks.runtime.run import Outcome
from tasks.runtime.step_names import STEP_NAMES
from tasks.services.assumptions_file import AssumptionsFile
from tasks.services.selections import as_stored
from warehouse.store.results import published, read_table
from warehouse.store.versions import current_versions

_ROUNDING = 1e-9
_STEP_TITLES = {"recall": "prior_valuation", "variants": "origin_overrides"}


class Publishing(logging.Handler):
    """The state of the last publication. As a handler, it hears of each step as that starts."""

    def __init__(self) -> None:
        super().__init__()
        self.is_running = False
        self._news: dict[str, Any] = {}

    def progress(self) -> dict[str, Any]:
        return {"is_running": self.is_running, **self._news}

    def start(self, shown: Snapshot, file: AssumptionsFile) -> None:
        self._news, self.is_running = {}, True
        threading.Thread(target=self._publish, args=(shown, file), daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        if (step := record.getMessage()) in STEP_NAMES:
            share = (STEP_NAMES.index(step) + 0.5) / len(STEP_NAMES)
            self._news = {"step": _STEP_TITLES.get(step, step), "share": share}

    def _publish(self, shown: Snapshot, file: AssumptionsFile) -> None:
        level = PROGRESS.level
        PROGRESS.setLevel(logging.INFO)
        PROGRESS.addHandler(self)
        try:
            outcome = _run_flow(shown, file)
            self._news = _outcome_in_words(shown, outcome)
        except Exception as error:
            lines = [describe_error(error), *getattr(error, "__notes__", ())]
            self._news = {"error": "\n".join(lines)}
        finally:
            PROGRESS.removeHandler(self)
            PROGRESS.setLevel(level)
            self.is_running = False


def _run_flow(shown: Snapshot, file: AssumptionsFile) -> Outcome:
    """The run keeps the file as it was when the figures were shown, whatever happens to it now."""
    from tasks.server.connection import prefect_server

    baseline, stated_in = shown.baseline, []
    with tempfile.TemporaryDirectory() as folder, prefect_server():
        from flows.republish import republish

        if file.content is not None:
            copy = Path(folder) / file.path.name
            copy.write_bytes(file.content)
            stated_in = [str(path) for path in (copy, *file.assumptions.csv_files)]
        root, run_id = str(baseline.project.root), baseline.version.run_id
        return republish(root, run_id, as_stored(shown.document), file.path.name, stated_in)


def _outcome_in_words(shown: Snapshot, outcome: Outcome) -> dict[str, Any]:
    project = shown.baseline.project
    version = published(project, outcome.run_id)
    review = shown.engine.book(shown.document)
    on_screen = pd.concat(s.by_origin(ultimate=s.ultimate) for s in review["selection"])
    for view, rows, keys, amount in (
        ("reserves", on_screen, ["segment", "origin"], "ultimate"),
        ("ledger", review["ledger"].table, ["reserving_class", "origin"], "net_ultimate"),
    ):
        stored = read_table(project, version, view)
        assert stored is not None
        ours, theirs = (frame.groupby(keys)[amount].sum() for frame in (rows, stored))
        if len(ours) != len(theirs) or not np.allclose(ours, theirs, _ROUNDING, _ROUNDING):
            raise ReserveFlowError(
                f"{version.name} was published, but its {view} are not those that were on screen. "
                "Something that it rests on changed while it ran. The page now shows the new "
                "version: review it before it is approved."
            )
    current = current_versions(project)[version.valuation_date]
    approved = f" Version {current.version} is approved, so stays the current one until this is."
    return {
        "title": f"Version {version.version} is published" if outcome.new else "Nothing is new",
        "message": (
            "Every ultimate in it was checked against the figures on screen, and agrees."
            if outcome.new
            else f"Version {version.version} already has exactly these assumptions and figures."
        )
        + (approved if current != version else ""),
        "folder": str(project.reports / version.name),
    }
