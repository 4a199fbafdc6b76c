import shutil

import pandas as pd
import pytest

import reserveflow
from tests.reserving.development.books import book, peers, review, ultimates

pytestmark = pytest.mark.flow


def test_a_backtest_is_stored_apart_from_valuations_and_both_use_reference_data(cli, tmp_path):
    def query(text):
        return reserveflow.sql(text, project=tmp_path)

    own, data = book("own"), tmp_path / "own.csv"
    own.to_csv(data, index=False)
    (tmp_path / "reference").mkdir()
    # The peers' cells after the valuation date must go unused, and they end before the last one.
    outside = peers(3).assign(origin=lambda table: table["origin"] - 1)
    outside.to_csv(tmp_path / "reference" / "peers.csv", index=False)
    cli("run", data, project=tmp_path)
    before = query("FROM reserves ORDER BY origin")
    expected = review(own, reference=review(outside)["cells"])
    assert before["ultimate"].to_numpy() == pytest.approx(ultimates(expected, "own"))

    cli("backtest", data, as_of="2004Q4", project=tmp_path)
    pooled = query("SELECT predicted FROM backtests WHERE model = 'selected'")["predicted"].item()
    then = review(pd.concat([own, outside]), as_of="2004Q4")
    selection = next(selection for selection in then["selection"] if "own" in selection.segments)
    ages = selection.latest.age["paid"] * 0 + [48, 48, 48, 36]
    assert pooled == pytest.approx(
        selection.latest.paid_to_date.sum() + selection.payments_until(ages)[0]
    )

    shutil.rmtree(tmp_path / "reference")
    shown = cli("backtest", data, as_of="2004Q4", project=tmp_path).out
    assert "version 2" in shown and "90% coverage" in shown and "paid_chain_ladder" in shown
    assert "Future payments" in shown and "paid later" in shown
    by_origin = query("FROM backtest_origins WHERE model = 'selected'")["future_predicted"]
    newest = query("FROM backtests WHERE model = 'selected'")
    assert newest["version"].tolist() == [2] and newest["predicted"].item() != pooled
    assert by_origin.sum() == pytest.approx((newest["predicted"] - newest["paid"]).item())
    assert len(query("FROM history.backtests WHERE model = 'selected'")) == 2
    pd.testing.assert_frame_equal(query("FROM reserves ORDER BY origin"), before)
    assert len(query("FROM runs")) == 1

    assert "nothing to score" in cli("backtest", data, as_of="2006Q4", project=tmp_path, code=3).err
    assert "--as-of" in cli("backtest", data, project=tmp_path, code=2).err
