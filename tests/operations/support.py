"""Looking into a project, and running commands in processes that are stopped part-way."""

import gc
import logging
import multiprocessing
import os
import shutil
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest

import reserveflow
from warehouse.database.run_log import log_rows
from warehouse.schema.tables import result_tables
from warehouse.store.project import Project

BAD_DATA = "origin,age_months,paid\n2006,12,5\n2006,24,lots\n2007,12,6\n"
CONFIG = "[simulation]\ndraws = 200\n"
CHAIN_LADDER = '[selection]\nweights = { paid_chain_ladder = 1 }\nreason = "Stable payments"\n'
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="It needs fork and POSIX signals.")


def copy_of(project, folder):
    return Path(shutil.copytree(project, folder))


def copy_saved_steps(source, project):
    """For a test that is not about the figures: the project's runs find those steps done."""
    shutil.copytree(source / "store" / "cache", project / "store" / "cache", dirs_exist_ok=True)


def query(project, text, *parameters):
    with reserveflow.connect(project) as database:
        return database.execute(text, parameters).fetchall()


def published(project):
    """The versions that have reserves in the warehouse."""
    names = "SELECT DISTINCT valuation_date || '/v' || version FROM history.reserves ORDER BY 1"
    return [name for (name,) in query(project, names)]


def figures(project, day):
    """Every row of every view of results at a date."""
    with reserveflow.connect(project) as database:
        return {
            name: database.execute(
                f"SELECT * EXCLUDE (run_id) FROM {name} WHERE valuation_date = ? ORDER BY ALL",
                [day],
            ).fetchall()
            for name in result_tables()
        }


def last_steps(project):
    """The status of each step of the latest attempt at any run, in order, from the store."""
    steps = pd.DataFrame(log_rows(Project.at(project))["run_steps"]).sort_values("started_at")
    last = steps.iloc[-1]
    own = steps[(steps["run_id"] == last["run_id"]) & (steps["attempt"] == last["attempt"])]
    return dict(own.sort_values("position")[["step", "status"]].to_numpy())


def fail_in(monkeypatch, step, error, times=1_000):
    """Make a library step raise the first few times that it is called. Gives the calls."""
    from reserving.steps.step import Step

    calls, work = [], Step.__call__

    def call(self, *values):
        if self.name == step:
            calls.append(step)
            if len(calls) <= times:
                raise error
        return work(self, *values)

    monkeypatch.setattr(Step, "__call__", call)
    return calls


def forked(work):
    """Start a real process, forked so that it need not import Prefect and GX again."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=30)
    # Or else the child's garbage collector would copy every page of this process.
    gc.freeze()
    process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    process.start()
    gc.unfreeze()
    return process


def exit_code(process):
    process.join(120)
    process.kill()
    return process.exitcode


def signal_in(step, target=None, number=None):
    """Signal this process in a step, when it has written a file and is about to rename it.

    That is the first file whose path holds `target` or, with none, the first after the step's
    own note that it has begun.
    """
    renames = []

    class Watcher(logging.Handler):
        def emit(self, record):
            renames[:] = [step] if record.getMessage() == step else []

    def audit(event, arguments):
        if event == "os.rename" and renames:
            renames.append(str(arguments[1]))
            if target in renames[-1] if target else len(renames) == 3:
                renames.clear()
                os.kill(os.getpid(), number or signal.SIGKILL)

    logging.getLogger("reserveflow.progress").addHandler(Watcher())
    sys.addaudithook(audit)
