"""The papers' examples, through `reserveflow run` and SQL."""

import pytest

import reserveflow
from tests.helpers import classic
from tests.paths import DATA, HALLIWELL

pytestmark = pytest.mark.flow


@pytest.fixture
def ask(cli, tmp_path):
    return lambda query: cli("sql", query, format="json", project=tmp_path).json()


def test_murphy(cli, ask, tmp_path):
    cli("run", DATA / "murphy_wc_1991.csv", config=DATA / "murphy.toml", project=tmp_path)
    factors = ask("SELECT factor, residual_variance FROM factors ORDER BY age_months")
    printed = [1.40597, 1.10576, 1.05051, 1.03080, 1.01927, 1.01379, 1.01127, 1.01014, 1.00949]
    assert [row["factor"] for row in factors] == pytest.approx([*printed, 1.01586], abs=1e-4)
    variances = [row["residual_variance"] for row in factors]
    assert variances == pytest.approx([13.63, *[0.3545] * 8, 0.446], rel=0.015)
    (total,) = ask("FROM estimate_totals WHERE method = 'reported_chain_ladder'")
    assert total["ultimate"] == pytest.approx(191_509, abs=2)
    risks = [total[name] for name in ("parameter_variance", "process_variance", "std_error")]
    assert risks == pytest.approx([2_574_752, 810_521, 1_840], rel=0.005)
    assert ask("SELECT sum(ultimate) AS u FROM reserves")[0]["u"] == pytest.approx(191_509, abs=2)


def test_halliwell(cli, ask, tmp_path):
    cli("run", HALLIWELL, config=DATA / "halliwell.toml", project=tmp_path)
    (total,) = ask("FROM estimate_totals WHERE method = 'joint'")
    assert total["ultimate"] == pytest.approx(218_374_758, rel=1e-5)
    assert total["std_error"] == pytest.approx(1_196_054, rel=5e-4)
    printed = [2_999_915, 3_398_227, 3_804_647, 4_227_840, 4_662_500]
    printed += [5_421_105, 6_568_927, 8_692_524, 13_144_841, 20_392_908]
    unpaid = [row["unpaid"] for row in ask("FROM reserves ORDER BY origin")]
    assert unpaid == pytest.approx(printed, abs=100)


def test_staudt(cli, ask, tmp_path):
    for year in (2014, 2015):
        name = DATA / f"staudt_{year}"
        ended = cli("run", f"{name}.csv", config=f"{name}.toml", project=tmp_path)
    ultimates = ask(
        "SELECT sum(ultimate) AS u FROM reserves GROUP BY valuation_date ORDER BY valuation_date"
    )
    assert [row["u"] for row in ultimates] == pytest.approx([19_872, 18_831], abs=1)
    sums = ask(
        "SELECT replace(driver, 'tail', 'pattern') AS d, sum(amount) AS a FROM movements "
        "WHERE prior_valuation_date = '2014-12-31' AND amount <> 0 GROUP BY ALL"
    )
    printed = {"experience": -1192, "method": 8, "premium": -98, "pattern": 150, "loss_ratio": 90}
    assert {row["d"]: row["a"] for row in sums} == pytest.approx(printed, abs=1)
    assert "-1,192" in ended.out
    reasons = ask("SELECT reason FROM assumptions WHERE key LIKE 'selection.origins.2014%'")
    assert reasons == [{"reason": "Too young for the chain ladder"}]


def test_macks_classic_triangles_from_dataframes(tmp_path):
    printed = {
        "genins": (18_680_856, 2_447_095),
        "mw2008": (2_237_826, 108_401),
        "raa": (52_135, 26_909),
    }
    frames = []
    for name in printed:
        frame = classic(name).assign(segment=name)
        frames.append(frame.assign(origin=frame["origin"] - frame["origin"].max() + 2010))
    reserveflow.run(*frames, project=tmp_path, config=DATA / "plain.toml")
    found = reserveflow.sql(
        "SELECT segment, sum(unpaid), any_value(std_error) FROM reserves "
        "JOIN estimate_totals USING (segment) WHERE method = ? GROUP BY segment",
        ["paid_chain_ladder"],
        project=tmp_path,
    )
    for name, *figures in found.itertuples(index=False):
        assert figures == pytest.approx(printed.pop(name), abs=0.5)
    assert not printed
