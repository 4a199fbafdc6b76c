"""approve, diff and verify."""

import json

import duckdb
import pandas as pd
import pytest

from reserving.steps.explain import cashflows
from tests.operations.support import figures, query
from tests.paths import DATA
from warehouse.store.project import Project
from warehouse.store.versions import find_version

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]

SHOWN = "SELECT DISTINCT version FROM reserves WHERE valuation_date = '2006-12-31'"
FLAGGED = "SELECT DISTINCT prior_superseded FROM movements"


def ultimates(project, year, version):
    text = "SELECT origin, ultimate FROM history.reserves WHERE year(valuation_date) = ?"
    return pd.Series(
        {str(o): u for o, u in query(project, f"{text} AND version = ?", year, version)}
    )


def movements(cli, project, *names):
    return pd.DataFrame(cli("diff", *names, format="json", project=project).json())


def stored(project, name, file):
    return project / "store" / "runs" / find_version(Project.at(project), name).run_id / file


def test_an_approved_version_is_current_until_another_is(cli, governed):
    assert query(governed, SHOWN) == [(2,)]
    who, why = "Zoë O'Neil", "[bold]Agreed'; --"
    cli("approve", "2006Q4/v1", by=who, reason=why, project=governed)
    assert query(governed, SHOWN) == [(1,)]
    runs = "SELECT version, approved_by, approval_reason, approved_at > published_at FROM runs"
    assert query(governed, f"{runs} WHERE status = 'approved'") == [(1, who, why, True)]

    out = cli("run", as_of="2006Q4", project=governed).out
    assert "Nothing has changed" in out and "still show version 1" in out

    cli("approve", "2006Q4", reason="Revised", project=governed)
    assert query(governed, SHOWN) == [(2,)]
    trail = "SELECT version, stands FROM approvals ORDER BY approved_at"
    assert query(governed, trail) == [(1, False), (2, True)]
    assert query(governed, "SELECT version FROM runs WHERE status = 'approved'") == [(2,)]


def test_later_movements_are_flagged_while_their_prior_is_superseded(cli, two_years, governed):
    assert query(two_years, FLAGGED) == [(False,)]
    assert query(governed, FLAGGED) == [(True,)]
    assert "2007-12-31 rest on a superseded version" in (governed / "output.txt").read_text()
    assert "prior superseded" in cli("runs", project=governed).out
    cli("approve", "2006-12-31 v1", reason="Booked", project=governed)
    assert query(governed, FLAGGED) == [(False,)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["2006Q4/v3", "--reason", "x"], "The latest are 2006-12-31/v1, 2006-12-31/v2"),
        (["2001Q4", "--reason", "x"], "There is no version 2001Q4"),
        (["soon", "--reason", "x"], "names no version"),
        (["--reason", " "], "says who and why"),
    ],
)
def test_an_approval_that_makes_no_sense_is_refused(cli, revised, words, message):
    assert message in cli("approve", *words, project=revised, code=2).err
    assert not any((revised / "store" / "approvals").iterdir())


def test_diff_of_two_dates_is_the_published_movement(cli, revised):
    found = movements(cli, revised, "2006Q4/v1", "2007Q4")
    rows = query(revised, "SELECT segment, origin::VARCHAR, driver, amount FROM movements")
    assert sorted(found.itertuples(index=False, name=None)) == sorted(rows)


@pytest.mark.parametrize(
    ("first", "second"), [((2006, 1), (2006, 2)), ((2006, 2), (2007, 1)), ((2007, 1), (2006, 2))]
)
def test_diff_adds_up_for_every_origin(cli, revised, first, second):
    found = movements(cli, revised, *(f"{year}Q4/v{n}" for year, n in (first, second)))
    change = ultimates(revised, *second).sub(ultimates(revised, *first), fill_value=0)
    explained = found[found["driver"] != "residual"].groupby("origin")["amount"].sum()
    assert explained.to_dict() == pytest.approx(change.to_dict(), abs=1e-4)
    assert ("dropped_origin" in set(found["driver"])) == (first[0] > second[0])


def test_diff_names_the_changed_assumption_and_its_driver(cli, revised):
    out = cli("diff", "2006Q4", project=revised).out
    assert "From 2006-12-31/v1 to 2006-12-31/v2" in out
    (line,) = (line for line in out.splitlines() if "weights.paid_chain_ladder" in line)
    assert line.split()[-5:] == ["(not", "set)", "1", "Stable", "payments"]
    assert "simulation.draws" not in out and "Also different" not in out
    found = movements(cli, revised, "2006Q4")
    assert set(found.loc[found["amount"].abs() > 1e-4, "driver"]) == {"method"}
    assert "Nothing comes before" in cli("diff", "2006Q4v1", project=revised, code=2).err
    assert "No segment matches" in cli("diff", segment="x", project=revised, code=2).err


def test_verify_recomputes_from_the_store_alone(cli, governed):
    (governed / "reserveflow.toml").write_bytes((DATA / "plain.toml").read_bytes())
    for path in [*(governed / "inbox").iterdir(), *(governed / "store" / "cache").iterdir()]:
        path.unlink()
    assert "2007-12-31/v1 recomputed with the same code" in cli("verify", project=governed).out


def test_verify_finds_a_figure_that_the_code_no_longer_gives(cli, revised, monkeypatch):
    work = cashflows.cashflows.function

    def slightly_off(assumptions, triangles, selection):
        result = work(assumptions, triangles, selection)
        result.tables["cashflows"].loc[0, "amount"] *= 1 + 1e-7
        return result

    slightly_off.__name__ = "cashflows"
    monkeypatch.setitem(cashflows.cashflows.__dict__, "function", slightly_off)
    assert "cashflows: amount differs in 1 rows" in cli("verify", project=revised, code=1).err


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def edit_json(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


VERSIONS = "store/versions/2006-12-31"
DAMAGE = {
    "reserves.parquet": lambda p: flip_a_byte(stored(p, "2006Q4/v1", "results/reserves.parquet")),
    "basis.npz": lambda p: stored(p, "2007Q4", "results/basis.npz").unlink(),
    "stored copy": lambda p: flip_a_byte(next((p / "store" / "sources").iterdir())),
    "run.json is missing or has changed": lambda p: edit_json(
        stored(p, "2007Q4", "run.json"), assumptions={}
    ),
    "run.json is damaged": lambda p: stored(p, "2007Q4", "run.json").write_text("{}"),
    "A version before": lambda p: (p / VERSIONS / "v1.json").unlink(),
    "is missing from": lambda p: (p / "store/versions/2007-12-31/v1.json").unlink(),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_verify_finds_damage_to_the_store(cli, governed, message):
    DAMAGE[message](governed)
    assert message in cli("verify", project=governed, code=1).err


def test_an_approval_fixes_what_was_approved(cli, governed):
    cli("approve", "2006Q4", by="Ann", reason="Booked", project=governed)
    edit_json(governed / VERSIONS / "v2.json", files={})
    assert "since Ann approved it" in cli("verify", project=governed, code=1).err
    DAMAGE["basis.npz"](governed)
    assert "basis.npz" in cli("approve", reason="Booked", project=governed, code=1).err


def test_an_edited_warehouse_is_found_rebuilt_and_kept(cli, revised, governed):
    (governed / "warehouse.duckdb").chmod(0o644)
    with duckdb.connect(governed / "warehouse.duckdb") as database:
        database.execute("UPDATE record.reserves SET ultimate = ultimate + 1")
    error = cli("verify", "--files-only", project=governed, code=1).err
    assert "differs from the store in reserves." in error
    cli("verify", "--rebuild", project=governed)
    assert figures(governed, "2007-12-31") == figures(revised, "2007-12-31")
    assert len(list(governed.glob("set-aside/*/warehouse.duckdb"))) == 1


def test_a_lost_warehouse_is_rebuilt(cli, revised, governed):
    (governed / "warehouse.duckdb").unlink()
    assert "verify --rebuild" in cli("sql", "FROM runs", project=governed, code=2).err
    (governed / "warehouse.duckdb").write_text("not a database")
    assert "verify --rebuild" in cli("sql", "FROM runs", project=governed, code=1).err
    cli("verify", "--rebuild", project=governed)
    for view in ("runs", "run_steps", "history.reserves"):
        text = f"FROM {view} ORDER BY ALL"
        assert query(governed, text) == query(revised, text)
