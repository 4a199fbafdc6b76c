import pytest

from tests.helpers import PLAIN, classic

COVER = '[covers.lpt]\nkind = "loss_portfolio_transfer"\npremium = 1.8e7\ninterest_rate = 0.02\n'


def test_murphy(cli):
    assert "least_squares" in cli("study", "murphy", draws=100).out
    assert "--segment" in cli("study", "murphy", segment="all", code=2).err


@pytest.mark.flow
def test_li_on_a_published_fit(cli, tmp_path):
    classic("genins").to_csv(tmp_path / "genins.csv", index=False)
    (tmp_path / "reserveflow.toml").write_text(PLAIN + COVER)
    cli("run", tmp_path / "genins.csv", project=tmp_path)
    assert cli("sql", "FROM risk_transfer", format="json", project=tmp_path).json()[0]["passes_erd"]
    first = cli("study", "li", segment="all", draws=2000, format="json", project=tmp_path).json()[0]
    assert first["std_deviation"] == pytest.approx(2_945_661, rel=0.06)  # England and Verrall
    assert "No segment" in cli("study", "li", segment="al", project=tmp_path, code=2).err
