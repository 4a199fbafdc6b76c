import pandas as pd
import pytest

from tests.helpers import PLAIN, classic

COVER = '[covers.lpt]\nkind = "loss_portfolio_transfer"\npremium = 1.8e7\ninterest_rate = 0.02\n'


def test_murphy(cli):
    assert "least_squares" in cli("study", "murphy", draws=100).out
    assert "--segment" in cli("study", "murphy", segment="all", code=2).err


def test_options_may_come_before_the_name(cli):
    assert cli("study", "--draws", 50, "murphy").out == cli("study", "murphy", draws=50).out


def murphy(cli, exhibit):
    rows = pd.DataFrame(cli("study", "murphy", exhibit=exhibit, format="json").json())
    return rows[rows["claims_a_year"] == "fixed"].set_index("estimator")


def test_murphys_common_parameters(cli):
    best = murphy(cli, "common").iloc[0]
    assert best.name == "common_linear"
    assert best["std_deviation"] == pytest.approx(5.064, rel=0.05)
    assert best["bias"] == pytest.approx(-0.010, abs=4 * best["bias_sampling_error"])


def test_murphys_exhibits_on_losses(cli):
    """His deviations are too unsteady to test, so this takes his biases and his conclusions."""
    printed = {"B-2": (-9_631, 189_327), "B-3": (-145_207, 268_255), "B-4": (-16_251, 265_149)}
    found = {exhibit: murphy(cli, exhibit) for exhibit in printed}
    for exhibit, rows in found.items():
        for name, bias in zip(("additive", "volume"), printed[exhibit], strict=True):
            error = 2**0.5 * rows.loc[name, "bias_sampling_error"]
            assert rows.loc[name, "bias"] == pytest.approx(bias, abs=3 * error)
        assert set(rows.index[:2]) == {"additive", "cape_cod"}
        assert rows.index[-1] == "simple"
    # Putting a triangle on level changes no link ratio.
    unmoved = [found[exhibit].loc["geometric", "bias"] for exhibit in ("B-3", "B-4")]
    assert unmoved[0] == pytest.approx(unmoved[1])


def test_lis_third_figure_is_the_closing_reserves_error(cli):
    ended = cli("study", "li", draws=3000, format="json")
    third = ended.json()[-1]
    assert third["closing_reserve_error"] == pytest.approx(1_074, rel=0.04)
    assert third["std_deviation"] > 43_388_161**0.5
    assert "1,074" in ended.err


@pytest.mark.flow
@pytest.mark.long
def test_li_on_a_published_fit(cli, tmp_path):
    classic("genins").to_csv(tmp_path / "genins.csv", index=False)
    (tmp_path / "reserveflow.toml").write_text(PLAIN + COVER)
    cli("run", tmp_path / "genins.csv", project=tmp_path)
    assert cli("sql", "FROM risk_transfer", format="json", project=tmp_path).json()[0]["passes_erd"]
    first = cli("study", "li", segment="all", draws=2000, format="json", project=tmp_path).json()[0]
    assert first["std_deviation"] == pytest.approx(2_945_661, rel=0.06)  # England and Verrall
    assert "No segment" in cli("study", "li", segment="al", project=tmp_path, code=2).err

    (tmp_path / "series.csv").write_text("year,inflation,margin\n2001,1,3\n2002,4,1\n2003,2,4")
    shocked = cli(
        "study", "krivo", tmp_path / "series.csv", shock=1, format="json", project=tmp_path
    )
    (totals,) = cli("sql", "FROM cashflow_totals", format="json", project=tmp_path).json()
    assert shocked.json()[-1]["after"] == pytest.approx(totals["stressed_unpaid"])
