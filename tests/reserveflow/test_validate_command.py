import pytest

from tests.paths import DATA
from tests.reserving.readers.support import SMALL


def test_validate_summarises_by_rule_and_writes_nothing(cli, tmp_path):
    rows = "".join(f"[b]{n},2001,12,9\n[b]{n},2001,24,8\n" for n in range(300))
    (file := tmp_path / "a.csv").write_text("segment,origin,age,cumulative paid\n" + rows)
    shown = cli("validate", file, project=tmp_path / "new").out
    assert "a.csv, row 3: [b]0: " in shown
    assert "(one of 300 in 300 segments)" in shown
    assert shown.count("[falling_paid]") == 1
    assert not (tmp_path / "new").exists()


def test_validate_lists_findings_and_refuses_with_exit_3(cli, tmp_path):
    (file := tmp_path / "a.csv").write_text(SMALL + "2003,12,1201\n")
    ended = cli("validate", file, project=tmp_path, format="json", code=3)
    assert "a.csv, row 8" in ended.err
    assert [f["rule"] for f in ended.json() if f["severity"] == "critical"] == ["conflict"]


@pytest.mark.flow
def test_a_statement_runs_with_its_prior_row_beside_the_totals(cli, tmp_path):
    shown = cli("run", DATA / "schedule_p_2007.csv", as_of="2006Q4", project=tmp_path).out
    assert f"carried reserve of {8680 - 7866}" in shown
    query = "SELECT carried_reserve FROM prior_rows"
    assert cli("sql", query, format="json", project=tmp_path).json() == [{"carried_reserve": 814}]
    restated = (DATA / "schedule_p_2007_long.csv").read_text().replace("13909", "13990")
    (tmp_path / "inbox" / "2007.csv").write_text(restated)
    assert "from 13,909 to 13,990" in cli("validate", project=tmp_path).out
