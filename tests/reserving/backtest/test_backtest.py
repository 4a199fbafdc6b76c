import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reserving.backtest.predictions import TEXTBOOK
from reserving.backtest.scores import crps, ks_distance, origin_scores, scores
from reserving.core.errors import DataRefused
from reserving.data.attributes import completed
from reserving.development.benchmarks.industry import TABLE_FILE
from reserving.ranges.distributions import Lognormal
from reserving.steps.backtest import backtest
from tests import helpers
from tests.helpers import PLAIN, long_table, rows
from tests.paths import CLRD_2025, DATA
from tests.reserving.development.books import book, cas_table, cells, review

FEW_DRAWS = "\n[simulation]\ndraws = 50\n"


def scored(data, as_of, config="", review=review):
    result = review(data, config + FEW_DRAWS, as_of, later=cells(data).cells)
    return backtest(result.assumptions, *(result[need] for need in backtest.needs)).tables


def overall(tables, model):
    found = rows(tables["backtest_scores"], scope="regular", model=model)
    return found[found["line"].isna()].iloc[0]


@pytest.fixture(scope="module")
def cas():
    return cas_table(CLRD_2025)


@pytest.mark.parametrize("config", ["", "[pool]\nborrow = false"])
def test_the_default_meets_its_targets_on_real_run_off(cas, config):
    tables = scored(cas, "2007Q4", config)
    score = overall(tables, "selected")
    assert overall(tables, TEXTBOOK)["error"] == pytest.approx(0.135, abs=0.0005)
    assert score["segments"] == 172
    for column, textbook in (("future_median_error", 0.28), ("future_weighted_error", 0.18)):
        assert overall(tables, TEXTBOOK)[column] == pytest.approx(textbook, abs=0.005)
        assert score[column] < textbook
    assert score["error"] <= 0.063
    assert 0.86 <= score["coverage_90"] <= 0.94
    assert score["ks_distance"] <= 0.08


def test_the_plain_chain_ladder_is_the_textbook_figure(cas):
    data = rows(cas, segment="1538/ppauto")
    square = data.pivot(index="origin", columns="age_months", values="paid")
    filled = square.to_numpy(dtype=float, copy=True)
    for age in range(1, 10):
        factor = filled[: 10 - age, age].sum() / filled[: 10 - age, age - 1].sum()
        filled[10 - age :, age] = filled[10 - age :, age - 1] * factor
    # A tail must not reach into a prediction at 120 months.
    for config in (PLAIN, PLAIN.replace('"none"', '"constant"\npaid = 1.2')):
        table = scored(data, "2007Q4", config)["backtests"].set_index("model")
        found = table.loc[["selected", "paid_chain_ladder", "mack", "merz_wuthrich", TEXTBOOK]]
        assert found["predicted"].to_numpy() == pytest.approx(filled[:, -1].sum())
        assert set(table["actual"]) == {square[120].sum()} and set(table["age_months"]) == {120}


def test_later_cells_never_change_a_prediction(cas):
    data = cas[cas["segment"].str.startswith("15")]
    changed = data.copy()
    later = data["origin"] + data["age_months"] // 12 > 2008
    changed.loc[later, ["paid", "reported", "carried", "premium"]] *= 3
    # Through the readers, since it is they that cut the data at the valuation date.
    before, after = (
        scored(table, "2007Q4", review=helpers.review)["backtests"] for table in (data, changed)
    )
    fixed = ["segment", "model", "predicted", "p5", "p95"]
    pd.testing.assert_frame_equal(before[fixed], after[fixed], check_exact=True)
    assert after["actual"].sum() > 2 * before["actual"].sum()


def test_every_method_and_range_model_has_a_row():
    table = scored(book("own"), "2005Q4")["backtests"]
    tables = review(book("own"), FEW_DRAWS, "2005Q4").tables("projections", "joint", "ranges")
    models = set(tables["ranges"]["model"])
    assert sorted(table["model"]) == sorted({*tables["estimates"]["method"], *models, TEXTBOOK})
    percentiles = table.set_index("model")["percentile"].dropna()
    assert {"selected", "mack", "bootstrap"} <= set(percentiles.index) <= models
    assert percentiles.between(0, 1).all()


def test_each_origin_is_scored_as_far_as_the_later_data_goes():
    data = long_table(paid=[[100, 200, 220, 230], [100, 200, 240], [100, 150], [999]])
    table = scored(data, "2003Q4", PLAIN)["backtests"].set_index("model")
    assert table.loc["selected", "actual"] == 220 + 240 + 150
    assert table.loc[["selected", "mack"], "predicted"].tolist() == pytest.approx([640, 640])


def test_a_part_earned_origin_is_predicted_whole():
    steady = [(year, age, age) for year in (2001, 2002, 2003) for age in range(3, 25, 3)]
    data = pd.DataFrame(steady, columns=["origin", "age_months", "paid"])
    table = scored(data, "2003Q2", PLAIN)["backtests"].set_index("model")
    assert table.loc[["selected", "mack"], "predicted"].tolist() == pytest.approx([72, 72])


def test_data_with_no_future_is_refused():
    with pytest.raises(DataRefused, match="nothing to score"):
        scored(book("own"), "2006Q4")


def test_scores_against_closed_forms():
    normal, z = Lognormal(np.array([-5.0]), np.array([2.0])), 0.7
    exact = 2 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert crps(normal, np.array([-5 + 2 * z])) == pytest.approx(exact, rel=1e-3)
    sample = np.random.default_rng(0).beta(2, 3, 40)
    assert ks_distance(sample) == pytest.approx(stats.kstest(sample, "uniform").statistic)


def test_methods_on_both_measures_predict_a_book_that_is_on_pattern():
    paid, reported = [100, 200, 260, 280], [200, 300, 340, 350]
    data = long_table(paid=[paid] * 4, reported=[reported] * 4, premium=500)
    found = scored(data, "2004Q4")["backtests"].set_index("model")["predicted"]
    methods = ["paid_munich", "reported_munich", "case_development", "joint"]
    assert found[methods].tolist() == pytest.approx([4 * 280] * 4)


def test_future_payments_are_scored_by_segment_and_by_origin():
    data = long_table(paid=[[100, 200, 220], [100, 200, 240], [100, 150, 180]])
    tables = scored(data, "2003Q4", PLAIN)
    # The factors are 2 and 1.1, so 2002 should pay 20 more and 2003 should pay 120.
    for model in ("selected", TEXTBOOK):
        origins = rows(tables["backtest_origins"], model=model)
        assert origins["origin"].dt.year.tolist() == [2002, 2003]
        columns = ["from_age_months", "future_predicted", "future_actual", "squared_error"]
        expected = [[24, 20, 40, 400], [12, 120, 80, 1600]]
        assert origins[columns].to_numpy() == pytest.approx(np.array(expected))
    total = rows(tables["backtests"], model="selected").iloc[0]
    assert [total["future_predicted"], total["future_actual"]] == pytest.approx([140, 120])
    score = overall(tables, "selected")
    assert score["future_median_error"] == pytest.approx(20 / 120)
    assert score["error"] == pytest.approx(20 / 640)


def li_table(attribute, values):
    """Li's back test, as if each of these values of an attribute had a segment with her figures."""
    table = pd.read_csv(DATA / "li_back_test.csv")[:-1]
    names = [f"book {n}" for n in range(len(values))]
    origins = pd.DataFrame(
        {
            "model": "odp",
            "origin": table["accident_year"].astype(int),
            "future_predicted": table["odp_reserve"],
            "future_actual": table["true_reserve"],
        }
    ).merge(pd.DataFrame({"segment": names}), how="cross")
    totals = origins.groupby(["segment", "model"], as_index=False).sum()
    totals = totals.assign(predicted=1, actual=1, regular=True, line=None, percentile=0.5, crps=0)
    segments = completed(pd.DataFrame({attribute: values}, index=names))
    return scores(totals, segments), origin_scores(origins, totals, segments)


def test_lis_back_test_is_six_percent_too_high():
    total, by_origin = li_table("currency", ["SEK"])
    assert total["future_total_bias"].tolist() == pytest.approx([0.06, 0.06], abs=0.0005)
    assert rows(by_origin, origin=8)["future_total_bias"].iloc[0] == pytest.approx(647 / 6000 - 1)


@pytest.mark.parametrize(
    "unlike",
    [
        ("currency", ["SEK", "EUR"]),
        ("reinsurance", ["gross", "net"]),
        ("component", ["loss", "salvage"]),
    ],
)
def test_unlike_payments_are_never_added(unlike):
    total, by_origin = li_table(*unlike)
    assert total[["future_weighted_error", "future_total_bias", "total_bias"]].isna().all().all()
    assert by_origin[["future_actual", "future_total_bias"]].isna().all().all()
    assert total["future_median_error"].tolist() == pytest.approx([0.06, 0.06], abs=0.0005)


def test_a_young_book_is_scored_as_far_as_its_benchmark_goes():
    data = long_table(paid=[[100, 250, 320]]).assign(segment="new", line="ppauto")
    others = data.assign(segment="other", line="property")
    tables = scored(pd.concat([data, others]), "2001Q4")
    table = tables["backtests"].set_index("model")
    cdf = rows(pd.read_csv(TABLE_FILE, comment="#"), line="ppauto", measure="paid")["cdf"].tolist()
    found = table.loc["selected"]
    assert found["future_predicted"] == pytest.approx(100 * cdf[0] / cdf[2] - 100, rel=1e-4)
    assert found["future_actual"] == 220 and 0.5 < found["percentile"] < 1
    assert np.isnan(table.loc[TEXTBOOK, "predicted"])
    assert rows(tables["findings"], rule="backtest_unscored")["segment"].tolist() == ["other"]
