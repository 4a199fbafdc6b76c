import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.helpers import long_table, review
from tests.paths import DATA, HALLIWELL
from tests.reserving.methods.support import estimates, plain, square, table, total

CONFIG = tomllib.loads((DATA / "halliwell.toml").read_text())


def fits(result):
    return table(result, "joint", "joint_fits").set_index("model")


def covariances(result):
    rows = table(result, "joint", "joint_covariances")["covariance"].to_numpy()
    return rows.reshape(round(len(rows) ** 0.5), -1)


def test_halliwells_three_by_three():
    data = long_table(
        paid=[[50, 80, 100], [60, 85], [45]], reported=[[75, 90, 100], [75, 100], [50]], premium=1
    )
    ones = [1, 1, 1]
    result = plain(
        data, joint={"paid_variances": ones, "reported_variances": ones, "relative_variances": True}
    )
    assert_allclose(estimates(result, "joint"), [100, 107.5, 86.25])
    assert_allclose(estimates(result, "joint", "std_error"), [0, 8.94, 11.83], atol=0.005)
    assert total(result, "joint")["std_error"] == pytest.approx(17.31, abs=0.005)
    assert fits(result).loc["joint", "variance_scale"] == pytest.approx(79.948, abs=5e-4)
    assert fits(result).loc["joint", "degrees_of_freedom"] == 8
    assert_allclose(fits(result)["loss_ratio"], [97.9167, 99.1667, 96.6667], atol=5e-5)
    assert_allclose(estimates(result, "paid_additive"), [100, 105, 92.5])
    assert_allclose(estimates(result, "reported_additive"), [100, 110, 80])
    printed = [
        [26.649306, 0, 0, 0, 0, 0],
        [0, 36.642795, -3.331163, 0, 3.3311632, 3.3311632],
        [0, -3.331163, 56.629774, 0, 3.3311632, 23.318142],
    ]
    assert_allclose(covariances(result)[:3, [0, 1, 2, 4, 5, 6]], printed, atol=1e-6)


def test_the_parameters_of_exhibit_9_2():
    result = review(HALLIWELL, CONFIG)
    found = table(result, "joint", "joint_parameters")
    printed = [0.148, 0.175, 0.101, 0.058, 0.036, 0.021, 0.019, 0.015, 0.012]
    assert_allclose(found["estimate"][:9], printed, atol=5e-4)
    assert_allclose(found.groupby("measure")["estimate"].sum(), 0.696, atol=5e-4)
    assert_allclose(found["std_error"] ** 2, np.diag(covariances(result)))
    # The second paid age with itself, the third, the paid tail and the second reported age.
    printed = [1.48e-5, -2.93e-7, 2.33e-6, 7.11e-7]
    assert_allclose(covariances(result)[1, [1, 2, 10, 12]], printed, rtol=5e-3)


def test_the_covariances_are_left_out_unless_the_model_is_set_up():
    data = pd.read_csv(HALLIWELL)
    assert "joint_covariances" not in plain(data).tables("joint")
    assert covariances(plain(data, joint={"covariance": True})).shape == (22, 22)


def test_exhibit_10_with_the_stand_alone_models():
    result = review(HALLIWELL, CONFIG)
    assert_allclose(fits(result)["ultimate"], [218_374_758, 217_725_562, 219_198_836], rtol=1e-5)
    assert_allclose(fits(result)["std_error"], [1_196_054, 1_572_984, 1_866_883], rtol=5e-4)
    cells = table(result, "joint", "joint_residuals", measure="paid")
    # Exhibit 9.1, the first origin.
    assert_allclose(cells["studentised"][:5], [2.06, -0.44, 0.34, -1.27, 0.89], atol=0.006)


def test_on_level_exposure_of_exhibit_5():
    """His additive incurred column is not the additive method on earned premium, as the paid one
    is. With that column worked out here, his exposures are reached to 1%.
    """
    printed = np.array(
        [  # Booked, chain ladder paid, chain ladder incurred, additive paid.
            [20815720, 20747367, 20805337, 20226368],
            [21107246, 20907312, 21095112, 20153220],
            [22339113, 22380335, 22271937, 21614963],
            [21958321, 21545915, 21589768, 21305566],
            [21039160, 20472774, 20661071, 21107195],
            [21658869, 20446996, 20823394, 21885290],
            [22204956, 20265744, 20762892, 23064618],
            [23445324, 20806146, 21420815, 24850676],
            [26885991, 22848638, 23395295, 28090567],
            [27906944, 24129598, 25119943, 28910427],
        ]
    )
    data = pd.read_csv(HALLIWELL)
    premium, added = square(data, "premium")[:, 0], np.diff(square(data, "reported"), prepend=0)
    beta = np.nansum(added, axis=0) / (np.isfinite(added).T @ premium)
    additive = np.nansum(added, axis=1) + premium * (beta.sum() / 0.95 - np.isfinite(added) @ beta)
    selected = printed.sum(axis=1) + additive
    expected = (premium.sum() * selected / selected.sum())[data["origin"] - 1998]

    booked = data.assign(carried=printed[data["origin"] - 1998, 0])
    result = review(booked, CONFIG | {"joint": CONFIG["joint"] | {"exposure": "on_level"}})
    exposure = table(result, "joint", "joint_residuals", measure="paid")["exposure"]
    assert_allclose(exposure, expected, rtol=1e-7)
    assert_allclose(exposure, data["exposure"], rtol=0.01)
    given = review(data.assign(exposure=expected), CONFIG)
    assert_allclose(estimates(result, "joint"), estimates(given, "joint"))


def dense_model(added, exposure, variances, tails):
    """Halliwell's Sections 2 and 4 as he writes them: every cell, and the whole covariance.

    Returns the ultimates, the covariance of their errors, the studentised residuals, and the
    errors that a unit more in each measure's tail would cause.
    """
    origins, ages = added[0].shape
    cells = [(m, i, j) for m in (0, 1) for i in range(origins) for j in range(ages + 1)]
    y = np.array([added[m][i, j] if j < ages else np.nan for m, i, j in cells])
    design = np.zeros((len(cells), 2, ages))
    for row, (m, i, j) in enumerate(cells):
        design[row, m] = exposure[i] * (np.eye(ages)[j] if j < ages else tails[m] - 1)
    design = design.reshape(len(cells), -1)
    sigma = np.diag([exposure[i] * variances[m][j] for m, i, j in cells])
    sums = np.array([[[c[:2] == (m, i) for c in cells] for i in range(origins)] for m in (0, 1)])
    seen = np.isfinite(y)
    observe = np.vstack([np.eye(len(cells))[seen], 1.0 * sums[0] - sums[1]])
    y1, x1, s11 = np.r_[y[seen], np.zeros(origins)], observe @ design, observe @ sigma @ observe.T
    inverse = np.linalg.inv(s11)
    covariance = np.linalg.inv(x1.T @ inverse @ x1)
    estimator = covariance @ x1.T @ inverse
    residual_maker = np.eye(len(y1)) - x1 @ estimator
    predictor = sums[0] @ (design @ estimator + sigma @ observe.T @ inverse @ residual_maker)
    error = sums[0] - predictor @ observe
    studentised = residual_maker @ y1 / np.sqrt(np.diag(s11 - x1 @ covariance @ x1.T))
    in_tail = [[exposure[i] * ((m, j) == (side, ages)) for m, i, j in cells] for side in (0, 1)]
    return predictor @ y1, error @ sigma @ error.T, studentised[: seen.sum()], in_tail @ error.T


@pytest.mark.parametrize("seed", range(2))
def test_against_dense_generalised_least_squares(seed):
    random, tails = np.random.default_rng(seed), (1.2, 1.05)
    exposure, variances = random.uniform(50, 200, 7), random.uniform(0.05, 1, (2, 6))
    shares = np.array([[0.2, 0.25, 0.15, 0.1, 0.05], [0.5, 0.2, 0.1, 0.03, 0.02]])
    added = exposure[:, None] * shares[:, None] * random.uniform(0.6, 1.4, (2, 7, 5))
    added[:, np.add.outer(range(7), range(5)) > 6] = np.nan
    paid, reported = ([row[np.isfinite(row)] for row in side.cumsum(axis=1)] for side in added)
    result = plain(
        long_table(paid=paid, reported=reported, premium=exposure),
        tail={"method": "constant", "paid": tails[0], "reported": tails[1]},
        joint={"paid_variances": [*variances[0]], "reported_variances": [*variances[1]]},
    )
    ultimates, errors, studentised, _ = dense_model(added, exposure, variances, tails)
    assert_allclose(estimates(result, "joint"), ultimates)
    assert_allclose(estimates(result, "joint", "std_error") ** 2, np.diag(errors))
    assert total(result, "joint")["std_error"] ** 2 == pytest.approx(errors.sum())
    assert_allclose(table(result, "joint", "joint_residuals")["studentised"], studentised)


def test_the_tails_errors_pass_through_the_model(monkeypatch):
    """With level variances, the dense model says what an error in each tail does."""
    monkeypatch.setattr(
        "reserving.methods.additive._smooth", lambda raw, *_: np.full(raw.shape, 2e3)
    )
    monkeypatch.setattr("reserving.methods.joint._allow_for_gap", lambda paid, *_: paid)
    data, tail = pd.read_csv(HALLIWELL), CONFIG["tail"]
    sure, unsure = (
        plain(data, tail=tail | {"std_error": error}, joint={"covariance": True})
        for error in (0, 0.02)
    )
    added = [np.diff(square(data, measure), prepend=0) for measure in ("paid", "reported")]
    exposure, tails = square(data, "exposure")[:, 0], (tail["paid"], tail["reported"])
    variances = [[2e3] * 10 + [2e4 * (factor - 1)] for factor in tails]
    *_, per_unit = dense_model(added, exposure, variances, tails)
    levels = [(np.nansum(a, axis=0) / (np.isfinite(a).T @ exposure)).sum() for a in added]
    impact = 0.02 * np.array(levels)[:, None] * per_unit
    before, after = (estimates(r, "joint", "std_error") ** 2 for r in (sure, unsure))
    assert_allclose(after - before, (impact**2).sum(axis=0))
    before, after = (total(r, "joint")["std_error"] ** 2 for r in (sure, unsure))
    assert after - before == pytest.approx((impact.sum(axis=1) ** 2).sum())

    # The oldest origin has only its tails to come, weighted by the other measure's variance.
    on_paid = variances[1][-1] / (variances[0][-1] + variances[1][-1])
    load = np.zeros(22)
    load[[10, 21]] = exposure[0] * np.array([on_paid, 1 - on_paid])
    extra = covariances(unsure) - covariances(sure)
    assert load @ extra @ load == pytest.approx((impact[:, 0] ** 2).sum())


def test_flat_late_development_leaves_settled_origins_alone():
    paid = [[60, 95, 100, 100, 100], [50, 90, 96, 96], [70, 99, 108], [55, 92], [65]]
    reported = [[90, 102, 100, 100, 100], [85, 95, 96, 96], [99, 110, 108], [88, 99], [97]]
    result = plain(long_table(paid=paid, reported=reported, premium=150))
    ultimates = estimates(result, "joint")
    assert_allclose(ultimates[:3], [100, 96, 108], atol=1e-6)
    assert 97 < ultimates[3] < 100
    assert np.isfinite(estimates(result, "joint", "std_error")).all()
