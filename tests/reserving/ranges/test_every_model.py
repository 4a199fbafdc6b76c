import pickle

import numpy as np
import pandas as pd
import pytest

from reserving.ranges.registry import FURTHER_MODELS, models_for
from reserving.ranges.summary import PERCENTILES
from tests.helpers import PLAIN, classic, long_table, review, rows
from tests.paths import CLRD, DATA, HALLIWELL
from tests.reserving.ranges.books import as_table, gamma_squares, one
from warehouse.schema.tables import result_tables, to_arrow

STEPS = ("ranges", "rollups")
KEYS = ["segment", "model", "horizon"]
FIGURES = ["mean", "std_error", *PERCENTILES]


def check(result):
    tables = result.tables(*STEPS)
    for name, frame in tables.items():
        to_arrow(result_tables()[name], frame)
        assert not np.isinf(frame.select_dtypes("float")).any().any(), name
    ranges = tables["ranges"]
    models = models_for(result.assumptions.shared.ranges)
    assert not ranges.duplicated(KEYS).any()
    assert ranges.groupby("segment")["model"].nunique().eq(len(models)).all()
    known = ranges["mean"].notna()
    assert ranges[FIGURES].notna().eq(known, axis=0).all().all()
    assert (np.diff(ranges.loc[known, list(PERCENTILES)]) >= 0).all()
    reasons = rows(tables["findings"], rule="range_not_applicable") if not known.all() else None
    if reasons is not None:
        explained = zip(
            reasons["segment"], reasons["message"].str.extract(r"from (\w+)")[0], strict=True
        )
        assert set(explained) == set(ranges.loc[~known, KEYS[:2]].itertuples(index=False))
    return ranges[known]


def test_all_cas_segments_have_an_answer_or_a_reason():
    result = review(CLRD, "[simulation]\ndraws = 100", as_of="1997Q4")
    answered = check(result).groupby("model")["segment"].nunique()
    assert answered["selected"] == 779
    assert (answered > 550).all()
    assert len(pickle.dumps(result["ranges"])) < 600_000


@pytest.mark.parametrize(
    ("average", "model"),
    [
        ("volume", "bootstrap"),
        ("geometric", "murphy"),
        ("simple", "merz_wuthrich"),
        ("linear", "hindsight"),
    ],
)
def test_degenerate_triangles_with_any_chosen_model(average, model):
    triangles = [
        [[5]],
        [[5, 8], [4]],
        [[0, 0, 0], [0, 0], [0]],
        [[-5, -9, -10], [-4, -6], [-3]],
        [[0, 5, 6], [0, 4], [0]],
        [[4, 5, 6], [3, 5], [4]],
    ]
    data = pd.concat(
        long_table(2004 - len(paid), paid=paid, carried=paid).assign(segment=f"s{i}")
        for i, paid in enumerate(triangles)
    )
    ranges = {"model": model, "also": list(FURTHER_MODELS)}
    result = review(
        data, {"cashflows": {"rate": 0.03}, "development": {"average": average}, "ranges": ranges}
    )
    assert "s5" in set(rows(check(result), is_chosen=True)["segment"])
    assert rows(result.tables("rollups")["rollup_ranges"], model=model)["p95"].notna().all()


def test_a_triangle_without_noise_has_no_spread():
    result = review(long_table(paid=[[10, 30, 33, 33], [20, 60, 66], [30, 90], [10]]), PLAIN)
    found = check(result).query("model != 'selected'")
    assert set(found["model"]) == {"mack", "murphy", "merz_wuthrich", "odp", "bootstrap"}
    assert found[["mean", "p5", "p99_5"]].to_numpy() == pytest.approx(32)


@pytest.mark.parametrize("shape", ["monthly", "part_earned", "off_grid", "no_early_diagonals"])
def test_other_calendars_agree_with_the_chain_ladder(shape):
    data = as_table(
        gamma_squares(1, 8, 32), step=3, months_short=6 * (shape != "no_early_diagonals")
    )
    valued = data["origin"].str[:4].astype(int) * 12 + data["age_months"]
    if shape == "monthly":
        data = as_table(gamma_squares(1, 30, 30), origin_months=1, step=1)
    elif shape == "off_grid":
        data = data[(data["age_months"] % 12 == 0) | (valued == valued.max())]
    elif shape == "no_early_diagonals":
        data = data[valued > 2004 * 12]
    result = review(data, PLAIN.replace('"none"', '"constant"\npaid = 1.02'))
    check(result)
    mack, odp, bootstrap = (one(result, model) for model in ("mack", "odp", "bootstrap"))
    assert odp.mean == pytest.approx(mack.mean)
    assert bootstrap.mean == pytest.approx(odp.mean, abs=0.15 * odp.std_error)
    assert bootstrap.std_error == pytest.approx(odp.std_error, rel=0.08)
    year = one(result, "bootstrap", "one_year")
    assert year.mean == pytest.approx(odp.mean, abs=0.15 * odp.std_error)
    assert year.std_error < bootstrap.std_error
    assert one(result, "merz_wuthrich", "one_year").std_error < mack.std_error


def test_neighbours_and_the_currency_change_nothing():
    alone = classic("raa").assign(segment="raa", premium=30_000, reported=lambda d: 1.2 * d["paid"])
    alone["carried"] = 20_000 + alone["paid"] / 10
    amounts = ["paid", "reported", "carried", "premium"]
    scaled = alone.assign(**{name: 1000 * alone[name] for name in amounts})
    beside = pd.concat([alone.assign(segment="another", paid=np.nan), alone])
    base, thousands, shared = (
        rows(review(data, PLAIN).tables("ranges")["ranges"], segment="raa")[FIGURES].to_numpy()
        for data in (alone, scaled, beside)
    )
    assert thousands / 1000 == pytest.approx(base)
    assert shared == pytest.approx(base, rel=1e-12)


def test_the_seed_changes_the_draws():
    means = [
        one(review(classic("raa"), f"[simulation]\nseed = {seed}"), "bootstrap").mean
        for seed in (0, 1, 0)
    ]
    assert means[0] == means[2] != means[1]


def test_joint_is_halliwells():
    found = one(review(HALLIWELL, DATA / "halliwell.toml"), "joint")
    assert found.mean == pytest.approx(73_313_434, abs=1000)
    assert found.std_error == pytest.approx(1_196_054, rel=5e-4)


def test_selected_origins_have_their_reserves_and_make_up_the_totals_error():
    result = review(classic("genins"), "[selection.origins.2010]\nultimate = 7e6")
    found = rows(result.tables("ranges")["origin_ranges"], model="selected", horizon="ultimate")
    unpaid = result.tables("selection")["reserves"]["unpaid"].to_numpy()
    assert found["mean"].tolist() == pytest.approx(unpaid)
    # The systemic 14% is common to all origins, and the rest is independent.
    covariance = np.outer(0.14 * unpaid, 0.14 * unpaid)
    np.fill_diagonal(covariance, found["std_error"] ** 2)
    assert np.sqrt(covariance.sum()) == pytest.approx(one(result, "selected").std_error)
