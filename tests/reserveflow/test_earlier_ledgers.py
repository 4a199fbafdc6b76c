import shutil

from pytest import approx

from tests.paths import ROOT


def test_a_version_from_before_ledgers_has_its_reserves_as_net(cli, tmp_path):
    stored = ROOT / "tests" / "operations" / "formats" / "1.tar.xz"
    shutil.unpack_archive(stored, tmp_path)
    cli("verify", "--rebuild", project=tmp_path)
    query = "SELECT sum(net_ultimate) AS net, sum(gross_ultimate) AS gross FROM ledger"
    (found,) = cli("sql", query, format="json", project=tmp_path).json()
    assert found == {"net": approx(19_872, abs=1), "gross": None}
