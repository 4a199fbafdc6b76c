"""Database sources, on SQLite and on a real PostgreSQL that these tests start on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import traceback
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
import sqlalchemy as sa

import reserveflow
from reserving.core.errors import DataNotReady, ReserveFlowError, UsageError
from tasks.runtime.arrival import await_inbox
from tests.operations.support import CONFIG, copy_saved_steps, query
from tests.paths import HALLIWELL
from warehouse.extracts.chunks import write_chunks
from warehouse.extracts.errors import DatabaseUnavailable
from warehouse.extracts.queries import extract
from warehouse.store.project import Project

pytestmark = pytest.mark.xdist_group("operations")

USER, PASSWORD, YEAR_END = "reader_9c1", "pass-41d7", date(2007, 12, 31)
COLUMNS = "origin, age_months, paid, reported, premium, exposure, carried"
SELECT = f"SELECT {COLUMNS} FROM cells WHERE day <= :valuation_date"
SOURCE = f'[sources.claims]\naddress_env = "CLAIMS_DB"\nchunk_rows = 7\nquery = "{SELECT}"\n'


def load(address):
    cells = pd.read_csv(HALLIWELL)
    days = [date(year, 12, 31) for year in cells["origin"] + cells["age_months"] // 12 - 1]
    engine = sa.create_engine(address, poolclass=sa.NullPool)
    types = {"paid": sa.Numeric(14, 2, asdecimal=False), "day": sa.Date}
    cells.assign(day=days).to_sql("cells", engine, index=False, dtype=types)
    return address


@pytest.fixture
def sqlite(tmp_path):
    return load(f"sqlite:///{tmp_path / f'{PASSWORD}.db'}")


@pytest.fixture(scope="module")
def postgresql():
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    initdb = next(filter(None, found), None)
    if initdb is None:
        pytest.skip("PostgreSQL is not installed.")
    # PostgreSQL will not run as root.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *words):
            command = [Path(initdb).resolve().with_name(program), "-D", "data", *words]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        Path(folder, "password").write_text(PASSWORD)
        Path(folder, "password").chmod(0o644)
        run(
            "initdb",
            "--no-sync",
            "-E",
            "UTF8",
            "-U",
            USER,
            "--pwfile=password",
            "-A",
            "scram-sha-256",
        )
        options = f"-h 127.0.0.1 -p {port} -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "start", "--wait", "-l", "log", "-o", options)
        try:
            yield load(f"postgresql+psycopg://{USER}:{PASSWORD}@127.0.0.1:{port}/postgres")
        finally:
            run("pg_ctl", "stop", "--wait", "-m", "immediate")


@pytest.fixture(params=["sqlite", "postgresql"])
def address(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def folder(cli, tmp_path):
    """A trusted project whose only data is the source."""
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "reserveflow.toml").write_text(CONFIG + SOURCE)
    cli("trust", project=tmp_path / "project")
    return tmp_path / "project"


def rows_of(address, text, tmp_path):
    extract("sources.claims", address, text, YEAR_END, 2, tmp_path / "rows.parquet")
    return pq.read_table(tmp_path / "rows.parquet").to_pydict()


@pytest.mark.flow
def test_a_backfill_from_a_database_is_that_of_the_file(
    cli, address, folder, one_year, monkeypatch
):
    """The rows are read anew. Only if they give the file's very cells are its steps reused."""
    copy_saved_steps(one_year, folder)
    monkeypatch.setenv("CLAIMS_DB", address)
    ended = cli("backfill", from_="2006Q3", to="2006Q4", project=folder)
    reserves = "SELECT valuation_date, origin, paid, ultimate FROM reserves ORDER BY ALL"
    assert query(folder, reserves) == query(one_year, reserves)
    ((name, sha256),) = query(folder, "SELECT name, sha256 FROM sources WHERE role = 'data'")
    assert name == "claims.parquet"
    assert pq.read_metadata(folder / "store" / "sources" / sha256).num_rows == 45

    monkeypatch.delenv("CLAIMS_DB")
    assert "figures agree" in cli("verify", project=folder).out
    everything = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    assert PASSWORD.encode() not in b"".join([*everything, (ended.out + ended.err).encode()])


def test_a_query_needs_consent_an_address_and_a_date(cli, sqlite, folder, monkeypatch):
    assert "CLAIMS_DB is not set" in cli("validate", as_of=2007, project=folder, code=2).err
    monkeypatch.setenv("CLAIMS_DB", sqlite)
    assert "--as-of" in cli("validate", project=folder, code=2).err
    assert "45 cells" in cli("validate", as_of=2006, project=folder).out
    config = folder / "reserveflow.toml"
    assert len(reserveflow.estimate(as_of="2006Q4", config=config).triangles) == 45
    for old, new in (("FROM cells", "FROM  cells"), ("CLAIMS_DB", "OTHER_DB")):
        config.write_text(SOURCE.replace(old, new))
        assert "runs a query" in cli("validate", as_of=2007, project=folder, code=2).err
        with pytest.raises(UsageError, match="needs your consent"):
            reserveflow.estimate(as_of="2006Q4", config=config)
    cli("validate", HALLIWELL, project=folder)


@pytest.mark.flow
def test_the_address_can_be_a_prefect_secret(cli, sqlite, folder):
    from prefect.blocks.system import Secret

    from deployments.server import prefect_server

    source = SOURCE.replace('address_env = "CLAIMS_DB"', 'address_secret = "claims-db"')
    (folder / "reserveflow.toml").write_text(source)
    cli("trust", project=folder)
    assert "no Secret block" in cli("validate", as_of=2007, project=folder, code=2).err
    with prefect_server():
        Secret(value=sqlite).save("claims-db")
    assert "55 cells" in cli("validate", as_of=2007, project=folder).out


@pytest.mark.parametrize("key", ["url", "address_env"])
def test_an_address_in_the_file_is_refused_and_not_repeated(cli, folder, key):
    text = f'[sources.claims]\nquery = "SELECT 1"\n{key} = "postgresql://ann:{PASSWORD}@host/db"\n'
    (folder / "reserveflow.toml").write_text(text)
    error = cli("run", project=folder, code=2).err
    assert "never written here" in error and PASSWORD not in error


def test_a_scheduled_run_waits_for_the_database_and_then_for_its_rows(folder, monkeypatch):
    address, told = f"sqlite:///{folder / 'late.db'}", []
    monkeypatch.setenv("CLAIMS_DB", address)

    def execute(text):
        with sa.create_engine(address, poolclass=sa.NullPool).begin() as connection:
            connection.exec_driver_sql(text)

    empty = "CREATE TABLE cells AS SELECT * FROM later WHERE 0"
    events = [
        lambda: (load(address), execute("ALTER TABLE cells RENAME TO later"), execute(empty)),
        lambda: execute("INSERT INTO cells SELECT * FROM later WHERE day < '2007-01-01'"),
        lambda: execute("INSERT INTO cells SELECT * FROM later WHERE day > '2007-01-01'"),
    ]
    monkeypatch.setattr("tasks.runtime.arrival.sleep", lambda _: events.pop(0)())
    inputs = await_inbox(Project.at(folder), YEAR_END, 1, 1, False, told.append)
    for message, reason in zip(told, ("no SQLite file", "no rows", "2006-12-31"), strict=True):
        assert reason in message
    assert pq.read_metadata(inputs.files["data"][0].path).num_rows == 55


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("SELECT * FROM nowhere", UsageError, "query failed: .*nowhere"),
        ("DELETE FROM cells RETURNING paid", UsageError, "query failed"),
        ("SELECT paid, paid FROM cells", UsageError, "two columns 'paid'"),
        ("SELECT :as_of", UsageError, "parameter :as_of"),
        ("SELECT paid FROM cells WHERE day >= :day_after", DataNotReady, "no rows for 2007-12-31"),
    ],
)
def test_a_wrong_query_is_explained_and_changes_nothing(address, tmp_path, text, error, message):
    with pytest.raises(error, match=message):
        rows_of(address, text, tmp_path)
    assert rows_of(address, "SELECT count(*) AS n FROM cells", tmp_path) == {"n": [55]}


def test_the_last_days_transactions_are_not_lost_to_a_time_of_day(address, tmp_path):
    kind = "TEXT" if address.startswith("sqlite") else "TIMESTAMP"
    times = (f"SELECT CAST('2007-12-{day} 09:30' AS {kind}) AS booked" for day in (30, 31))
    text = f"SELECT booked FROM ({' UNION '.join(times)}) AS t WHERE t.booked "
    with pytest.raises(UsageError, match="Write booked < :day_after"):
        rows_of(address, f"{text} <= :valuation_date", tmp_path)
    renamed = text.replace("SELECT booked", "SELECT t.booked AS transaction_date")
    for query_text in (
        f"{renamed} <= :valuation_date",
        renamed.replace("WHERE", "WHERE :valuation_date >=").replace("AS transaction", "paid"),
    ):
        with pytest.raises(UsageError, match="Write booked < :day_after"):
            rows_of(address, query_text, tmp_path)
    assert len(rows_of(address, f"{text} < :day_after", tmp_path)["booked"]) == 2


def test_no_error_shows_the_address(postgresql, tmp_path):
    port = sa.make_url(postgresql).port
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address, text, kind in (
            (postgresql.replace(PASSWORD, f"{PASSWORD}x"), SELECT, UsageError),
            (
                postgresql.replace(str(port), str(closed.getsockname()[1])),
                SELECT,
                DatabaseUnavailable,
            ),
            (postgresql.replace("://", " "), SELECT, UsageError),
            (postgresql.replace("postgresql+", "nothing+"), SELECT, UsageError),
            (postgresql, "SELECT current_user::text::int", UsageError),
        ):
            with pytest.raises(ReserveFlowError) as raised:
                rows_of(address, text, tmp_path)
            shown = "".join(traceback.format_exception(raised.value))
            assert raised.type is kind and raised.value.__context__ is None
            assert not any(part in shown for part in (USER, PASSWORD, "127.0.0.1"))


def test_postgresqls_types_arrive_as_a_file_would_hold_them(postgresql, tmp_path):
    text = (
        "SELECT :valuation_date::date AS day, 12.25::numeric AS paid, '5%' AS name, "
        "12345678901234567891::numeric AS claim, '2007-12-31 23:30+00'::timestamptz AS booked;"
    )
    rows = rows_of(f"{postgresql}?options=-c%20timezone=America/Chicago", text, tmp_path)
    assert [str(value) for (value,) in rows.values()] == [
        *("2007-12-31", "12.25", "5%", "12345678901234567891", "2007-12-31 17:30:00")
    ]


def test_a_columns_type_may_change_between_chunks(tmp_path):
    chunks = [[(None, 1, 1)], [(2, 2.5, "n/a")], [(3, None, 3)]]
    assert write_chunks(["late", "number", "mixed"], chunks, tmp_path / "rows") == 3
    assert pq.read_table(tmp_path / "rows").to_pydict() == {
        "late": [None, 2, 3],
        "number": [1.0, 2.5, None],
        "mixed": ["1", "n/a", "3"],
    }
