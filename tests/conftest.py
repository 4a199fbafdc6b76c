"""What tests of the flow and the command line share: one Prefect server, and a way to run commands.

No test sees the developer's own Prefect home, profile or server, nor their consents and secrets.
"""

import atexit
import contextlib
import gc
import io
import json
import os
import shutil
import sys
import tempfile
import warnings
from dataclasses import dataclass
from unittest import mock

import pytest

from tests.paths import ROOT

for _name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[_name]
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="reserveflow-tests-")
os.environ["RESERVEFLOW_HOME"] = os.environ["PREFECT_HOME"] + "/reserveflow"
os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)

# Prefect and Great Expectations make the heap large, so frequent collections cost much.
gc.set_threshold(50_000, 20, 100)


@dataclass(frozen=True)
class Ended:
    """How a command ended."""

    code: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


def _cli(*words, code=0, **options):
    from reserveflow.cli import main

    argv = ["reserveflow", *map(str, words)]
    for name, value in options.items():
        argv += [f"--{name.rstrip('_').replace('_', '-')}", str(value)]
    out, err, found = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", argv),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            found = stop.code or 0
    ended = Ended(found, out.getvalue(), err.getvalue())
    assert code in (None, found), f"{argv} gave exit code {found}:\n{ended.out}{ended.err}"
    return ended


@pytest.fixture(scope="session")
def cli():
    """Runs a command in this process: `cli("run", file, as_of="2007Q4", project=folder)`.

    It asserts that the exit code is `code` (0 unless given; None for any), and returns `Ended`.
    The first flow starts the server of `prefect_api`, and all later ones use it.
    """
    return _cli


@pytest.fixture(scope="session")
def prefect_api():
    """The address of a real Prefect server on loopback, shared by this process's tests."""
    from deployments.server import temporary_server

    return temporary_server()


@pytest.fixture(scope="session")
def process_env(prefect_api):
    """The environment in which `python -m reserveflow` uses this source and that server."""
    return {**os.environ, "PREFECT_API_URL": prefect_api, "PYTHONPATH": str(ROOT)}


@pytest.fixture
def cl():
    """chainladder, the peer. It takes seconds to import, and its warnings are not ours."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import chainladder

        yield chainladder
