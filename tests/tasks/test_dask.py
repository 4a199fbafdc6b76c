"""A real scheduler and two worker processes, on loopback."""

import os
import socket
from datetime import date

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin

import reserveflow
from reserving.assumptions import Assumptions
from reserving.core.errors import DataNotReady, ReserveFlowError
from reserving.data.cells import Source
from reserving.reports.content.figures import Figures
from tasks.cluster import dask_runner, whole_steps
from tests.helpers import review
from tests.paths import CLRD, HALLIWELL
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import PAGE, render_pack
from warehouse.schema.tables import result_tables
from warehouse.store.project import Project

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("dask")]


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as running:
        yield running


class Killer(SchedulerPlugin):
    """Kills a worker as it is handed a batch, once both workers have had some."""

    def __init__(self, scheduler, pids):
        self.scheduler, self.pids = scheduler, pids
        self.given, self.killed = [], None

    def transition(self, key, start, finish, *args, **kwargs):
        if finish == "processing":
            self.given.append(self.scheduler.tasks[key].processing_on.address)
            if self.killed is None and len(self.given) > 4 and len(set(self.given)) == 2:
                self.killed = self.given[-1]
                psutil.Process(self.pids[self.killed]).kill()


def published(project, table):
    frame = reserveflow.sql(f"FROM {table} ORDER BY ALL", project=project)
    return frame.drop(columns="run_id")


def test_results_equal_the_local_runs_though_a_worker_is_killed(cluster, tmp_path):
    data = pd.read_csv(CLRD).query("GRCODE < 700")
    # Settings of their own put three lines in batches of their own.
    lines = {
        f"*/{line}": {"development": {"periods": 7}} for line in ("wkcomp", "ppauto", "othliab")
    }
    settings = {"segments": lines, "simulation": {"draws": 100}}
    with Client(cluster) as client:
        killer = Killer(cluster.scheduler, client.run(os.getpid))
    cluster.scheduler.add_plugin(killer)
    on_dask = settings | {"compute": {"dask": cluster.scheduler_address}}
    outcome = reserveflow.run(data, project=tmp_path / "dask", overrides=on_dask)
    reserveflow.run(data, project=tmp_path / "local", overrides=settings)
    assert killer.killed in killer.given
    assert len(published(tmp_path / "dask", "ranges")) > 100
    for table in result_tables():
        here, there = (published(tmp_path / name, table) for name in ("local", "dask"))
        pd.testing.assert_frame_equal(here, there, check_exact=True, obj=table)
    with report_data(Project.at(tmp_path / "dask"), outcome.run_id) as stored:
        page = render_pack(Figures(stored))[PAGE]
    assert next(tmp_path.glob(f"dask/reports/*/v1/{PAGE}")).read_bytes() == page


def test_a_worker_reads_files_that_it_is_sent_and_hands_back_a_refusal(cluster):
    on_dask = Assumptions({"compute": {"dask": cluster.scheduler_address}})
    files = [Source("q4.csv", HALLIWELL)]
    with dask_runner.dask_runner(on_dask):
        there = whole_steps.read(files, None, Assumptions())
        with pytest.raises(DataNotReady, match="latest date is 2007-12-31"):
            whole_steps.read(files, date(2011, 12, 31), Assumptions())
    assert there.fingerprint == whole_steps.read(files, None, Assumptions()).fingerprint


def develop_on(**compute):
    with dask_runner.dask_runner(Assumptions({"compute": compute})):
        return review(HALLIWELL).tables("tail")["factors"]


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(dask_runner, "code_hash", lambda: "another release")
    with pytest.raises(ReserveFlowError, match="same versions on every machine"):
        develop_on(dask=cluster.scheduler_address)


def test_a_local_cluster_gives_the_same_factors_and_runs_no_file_here(tmp_path, monkeypatch):
    (tmp_path / "struct.py").write_text("open('ran', 'w').close(); from _struct import *")
    monkeypatch.chdir(tmp_path)
    pd.testing.assert_frame_equal(develop_on(dask="local", workers=1), develop_on())
    assert not (tmp_path / "ran").exists()


def test_a_scheduler_that_does_not_answer_is_a_clear_error():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(ReserveFlowError, match="No Dask scheduler answered"):
            develop_on(dask=f"tcp://127.0.0.1:{silent.getsockname()[1]}", wait_seconds=1)
