"""The returns through the store, on from a version that the first release published."""

import shutil

import pytest

from tests.paths import DATA, ROOT


@pytest.mark.flow
def test_earlier_year_ends_come_from_the_store_and_the_returns_can_be_verified(cli, tmp_path):
    shutil.unpack_archive(ROOT / "tests/operations/formats/1.tar.xz", tmp_path)
    data, config = DATA / "staudt_2015.csv", tmp_path / "reserveflow.toml"
    config.write_text((DATA / "staudt_2015.toml").read_text())
    cli("run", data, project=tmp_path)
    config.write_text(config.read_text() + '\n[returns]\nmake = ["us_gaap", "ifrs17"]\n')
    cli("run", data, "--roll-forward", as_of="2016Q1", project=tmp_path)

    query = "SELECT sum(incurred) AS incurred FROM us_gaap WHERE source = 'stored valuation'"
    found = cli(
        "sql", f"{query} GROUP BY year_end ORDER BY year_end", format="json", project=tmp_path
    )
    # Staudt's ultimates at the two year-ends.
    assert [row["incurred"] for row in found.json()] == pytest.approx([19_872, 18_831], abs=1)
    cli("verify", project=tmp_path)
