import numpy as np
import pytest

from reserving.ranges.process import draw
from reserving.studies.li import li_study, thesis
from tests.helpers import PLAIN, classic, long_table, review, rows
from tests.reserving.ranges.books import as_table, cumulative, glm, one, run_model


def annual_origins_by_quarter():
    cells = np.random.default_rng(3).gamma(20, 50 * 0.8 ** np.arange(16), (1, 6, 16))
    return as_table(cells.cumsum(axis=2), step=3)


@pytest.mark.parametrize(
    "data", [classic("genins"), classic("mw2008"), annual_origins_by_quarter()]
)
def test_against_a_general_glm(data):
    result = review(data, PLAIN)
    fit, reserve, total, by_origin = glm(cumulative(result))
    tables, found = result.tables("ranges"), one(result, "odp")
    assert [found.mean, found.std_error] == pytest.approx([reserve, total])
    errors = rows(tables["origin_ranges"], model="odp")["std_error"]
    assert errors.tolist() == pytest.approx(by_origin, abs=1e-6, rel=1e-6)
    parameters = tables["odp_parameters"]
    assert parameters["estimate"].tolist() == pytest.approx([fit.scale, fit.df_resid, *fit.params])
    assert parameters["std_error"][2:].tolist() == pytest.approx(fit.bse)


def test_negative_increments_stay_in_and_are_reported():
    paid = [[100, 160, 150, 148], [110, 180, 175], [90, 130], [120]]
    result = review(long_table(paid=paid), PLAIN)
    assert one(result, "odp").mean == pytest.approx(one(result, "mack").mean)
    assert one(result, "bootstrap").mean == pytest.approx(one(result, "odp").mean, abs=2)
    tables = result.tables("ranges")
    assert rows(tables["odp_parameters"], parameter="beta")["estimate"].isna().tolist() == [0, 1, 1]
    assert "odp_negative_increments" in set(tables["findings"]["rule"])


def test_empty_origins_and_ages_do_not_dilute_the_dispersion():
    paid = [[100, 160, 170], [110, 180, 185], [90, 130], [120]]
    padded = [[0] * 5, [100, 160, 170, 170], *paid[1:]]
    errors = [one(review(long_table(paid=p), PLAIN), "odp").std_error for p in (paid, padded)]
    assert errors[0] == pytest.approx(errors[1])


@pytest.mark.parametrize("process", ["gamma", "odp", "negative_binomial"])
def test_process_error_has_the_dispersion(process):
    outcomes = draw(process, np.random.default_rng(0), np.full(200_000, 30.0), 4.0)
    assert [outcomes.mean(), outcomes.var()] == pytest.approx([30, 120], rel=0.01)


def textbook_bootstrap(triangle, draws):
    """England and Verrall's, cell by cell; then the next diagonal alone, reserved again."""
    rng, n, fit = np.random.default_rng(5), len(triangle), glm(triangle)[0]
    diagonal = np.add.outer(np.arange(n), np.arange(n))
    seen, soon = diagonal < n, diagonal <= n

    def project(cells, known):
        total = cells.cumsum(axis=2)
        for j in range(1, n):
            used = known[:, j]
            factor = total[:, used, j].sum(axis=1) / total[:, used, j - 1].sum(axis=1)
            total[:, ~used, j] = total[:, ~used, j - 1] * factor[:, None]
        return np.diff(total, prepend=0)

    pool = fit.resid_pearson[np.abs(fit.resid_pearson) > 1e-6]
    pool = pool * np.sqrt(len(pool) / fit.df_resid)
    pseudo = np.zeros((draws, n, n))
    pseudo[:, seen] = fit.mu + rng.choice(pool, (draws, seen.sum())) * np.sqrt(fit.mu)
    means = project(pseudo, seen) * ~seen
    future = np.sign(means) * rng.gamma(np.abs(means) / fit.scale, fit.scale)
    again = project(np.where(seen, np.diff(triangle, prepend=0), future), soon) * ~seen
    return {"ultimate": future.sum(axis=(1, 2)), "one_year": again.sum(axis=(1, 2))}


@pytest.mark.parametrize("process", ["gamma", "odp", "negative_binomial"])
def test_bootstrap_against_the_textbook(process):
    config = f'{PLAIN}[ranges]\nprocess = "{process}"\n[simulation]\ndraws = 30000'
    result = review(classic("genins"), config)
    for horizon, outcomes in textbook_bootstrap(cumulative(result), 30_000).items():
        found = one(result, "bootstrap", horizon)
        assert found.mean == pytest.approx(outcomes.mean(), rel=0.005)
        assert found.std_error == pytest.approx(outcomes.std(), rel=0.02)
        worst = np.quantile(outcomes, 0.995)
        assert found.value_at_risk == pytest.approx(worst - outcomes.mean(), rel=0.05)
        beyond = outcomes[outcomes > worst].mean() - outcomes.mean()
        assert found.tail_value_at_risk == pytest.approx(beyond, rel=0.05)
        origins = rows(result.tables("ranges")["origin_ranges"], model="bootstrap", horizon=horizon)
        assert origins["mean"].sum() == pytest.approx(found.mean)


def test_sampling_errors_are_the_spread_between_streams():
    copies = np.tile(cumulative(review(classic("genins"))), (150, 1, 1))
    total = run_model("bootstrap", copies, PLAIN).total
    assert total.sampling_error().mean() == pytest.approx(total.mean.std(), rel=0.2)
    assert total.sampling_error(0.995).mean() == pytest.approx(
        total.quantile([0.995]).std(), rel=0.2
    )


def test_lis_study():
    found = li_study(thesis(), 6000, seed=0).set_index("process")
    ultimate, one_triangle, new_triangles = (d for _, d in found.groupby("design"))
    kept = ["gamma", "odp", "negative_binomial"]
    assert ultimate["reserve"].tolist() == pytest.approx([44_298_604] * 4, rel=0.002)
    assert ultimate["std_deviation"][kept].tolist() == pytest.approx([2_837_938] * 3, rel=0.03)
    assert ultimate["std_deviation"]["poisson"] == pytest.approx(7_589, rel=0.04)
    assert one_triangle["std_deviation"]["poisson"] == pytest.approx(6_679, rel=0.04)
    # Nearly all of her reserve is paid within the year, so little risk is left after it.
    left = new_triangles["std_deviation"] / ultimate["std_deviation"]
    assert left.between(0.97, 1).all()
    assert (found["tail_mean_loss"] > found["loss_p99_5"]).all()
