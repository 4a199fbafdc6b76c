import numpy as np
import pytest

from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.ranges.books import as_table, cumulative, gamma_squares, glm, one

TAIL = PLAIN.replace('"none"', '"constant"\npaid = 1.05\nstd_error = 0.02')


def config(base=PLAIN, draws=1000, ranges="", more=""):
    return f"{base}\n[ranges]\n{ranges}\n[simulation]\ndraws = {draws}\n{more}"


def discounted(result, model, table="discounted_ranges", step="ranges"):
    return rows(result.tables(step)[table], model=model).iloc[0]


@pytest.fixture(scope="module")
def genins():
    """With every kind of model, discounted at 3%."""
    ranges, rate = 'model = "mack_bootstrap"', "[cashflows]\nrate = 0.03"
    return review(classic("genins"), config(draws=100_000, ranges=ranges, more=rate))


def test_macks_bootstrap_has_his_error_and_merz_and_wuthrichs(genins):
    whole, year = one(genins, "mack_bootstrap"), one(genins, "mack_bootstrap", "one_year")
    assert [whole.mean, year.mean] == pytest.approx([18_680_856] * 2, rel=0.002)
    assert [whole.std_error, year.std_error] == pytest.approx([2_447_095, 1_778_968], rel=0.01)
    origins = genins.tables("ranges")["origin_ranges"]
    drawn, analytic = (
        rows(origins, model=name, horizon="ultimate")["std_error"].tolist()
        for name in ("mack_bootstrap", "mack")
    )
    assert drawn == pytest.approx(analytic, rel=0.03)


def textbook_present_values(triangle, rate, draws):
    """Resample the link ratios' residuals, then draw each future cell from a gamma."""
    rng, n = np.random.default_rng(1), len(triangle)
    x, y = (
        np.where(np.isfinite(triangle[:, 1:]), v, np.nan)
        for v in (triangle[:, :-1], triangle[:, 1:])
    )
    factors, counts = np.nansum(y, 0) / np.nansum(x, 0), np.arange(n - 1, 0, -1)
    gaps = np.sqrt(x) * (y / x - factors)
    sigmas = np.sqrt(np.nansum(gaps**2, 0)[:-1] / (counts[:-1] - 1))
    pool = (gaps[:, :-1] / sigmas * np.sqrt(counts / np.maximum(counts - 1, 1))[:-1]).ravel()
    pool = pool[np.isfinite(pool)] - np.nanmean(pool)
    sigmas = np.append(sigmas, min(sigmas[-2:].min(), sigmas[-1] ** 2 / sigmas[-2]))
    losses, value = np.tile(triangle[::-1].diagonal()[::-1, None], draws), 0
    for j, count in enumerate(counts):
        past = x[:count, j]
        factor = (
            factors[j] + sigmas[j] * np.sqrt(past) @ rng.choice(pool, (count, draws)) / past.sum()
        )
        scale, start = sigmas[j] ** 2 / factor, losses[count:].copy()
        losses[count:] = rng.gamma(start * factor / scale, scale)
        value += (1 + rate) ** -(np.arange(n - count) + 0.5) @ (losses[count:] - start)
    return value


def test_the_discounted_bootstrap_against_the_textbook(genins):
    found = discounted(genins, "mack_bootstrap")
    values = textbook_present_values(cumulative(genins), 0.03, 100_000)
    assert found["std_error"] == pytest.approx(values.std(), rel=0.01)
    assert found[["p5", "p75", "p99"]].tolist() == pytest.approx(
        np.quantile(values, [0.05, 0.75, 0.99]), rel=0.005
    )


def test_the_published_risk_adjustment(genins):
    """England, Verrall and Wuthrich (2019). It is simulated: 10,000 draws err by 2%."""
    found = discounted(genins, "mack_bootstrap")
    assert found["selected_present_value"] == pytest.approx(17_381_602, abs=1)
    assert found["mean"] == pytest.approx(17_381_602, rel=0.002)
    assert found["p75"] - found["mean"] == pytest.approx(1_431_787, rel=0.05)
    book = discounted(genins, "mack_bootstrap", "discounted_rollup_ranges", "rollups")
    assert book["p75"] == pytest.approx(found["p75"])


def test_a_model_without_timing_is_paid_as_the_reserve_is(genins):
    found, factor = discounted(genins, "mack"), 17_381_602 / 18_680_856
    assert [found["mean"], found["std_error"]] == pytest.approx([17_381_602, factor * 2_447_095])


def test_the_odp_bootstrap_discounts_each_payment(genins):
    """Against the process and parameter error of the discounted cells of a general GLM."""
    triangle = cumulative(genins)
    fit = glm(triangle)[0]
    origin, age = np.indices(triangle.shape).reshape(2, -1)
    design = np.column_stack([np.ones(100), np.eye(10)[origin][:, 1:], np.eye(10)[age][:, 1:]])
    future = np.where(origin + age > 9, fit.predict(design), 0)

    def error(worth):
        gradient = (future * worth) @ design
        return np.sqrt(
            fit.scale * (future * worth**2).sum() + gradient @ fit.cov_params() @ gradient
        )

    ratio = discounted(genins, "bootstrap")["std_error"] / one(genins, "bootstrap").std_error
    assert ratio == pytest.approx(error(1.03 ** (9.5 - origin - age)) / error(1.0), rel=0.003)


def test_nothing_further_runs_unasked():
    tables = review(classic("raa")).tables("ranges", "rollups")
    assert not {"discounted_ranges", "discounted_rollup_ranges"} & set(tables)
    assert not tables["ranges"]["model"].str.contains("_bootstrap").any()


@pytest.mark.parametrize("average", ["volume", "simple", "least_squares"])
def test_macks_bootstrap_with_a_tail_between_year_ends(average):
    data = as_table(gamma_squares(1, 8, 32), step=3, months_short=6)
    valued = data["origin"].str[:4].astype(int) * 12 + data["age_months"]
    data = data[(data["age_months"] % 12 == 0) | (valued == valued.max())]
    base = TAIL.replace("volume", average)
    result = review(data, config(base, 20_000, 'also = ["mack_bootstrap"]'))
    for horizon, model in (("ultimate", "mack"), ("one_year", "merz_wuthrich")):
        drawn, analytic = one(result, "mack_bootstrap", horizon), one(result, model, horizon)
        assert drawn.mean == pytest.approx(analytic.mean, abs=0.03 * analytic.std_error)
        assert drawn.std_error == pytest.approx(analytic.std_error, rel=0.025)


@pytest.mark.parametrize("model", ["bootstrap", "mack_bootstrap"])
def test_scaling_gives_each_origin_its_selected_reserve_and_keeps_its_relative_error(model):
    overrides = "[selection.origins]\n2001.unpaid = 50_000\n2009.unpaid = -100\n2010.unpaid = 9e6"
    ranges = f'also = ["{model}", "scaled_{model}"]'
    result = review(classic("genins"), config(ranges=ranges, more=overrides))
    selected = result["selection"][0].unpaid[0]
    assert selected[[0, 8, 9]] == pytest.approx([50_000, -100, 9_000_000])
    origins = result.tables("ranges")["origin_ranges"]
    for horizon in ("ultimate", "one_year"):
        drawn, scaled = (
            rows(origins, model=m, horizon=horizon) for m in (model, f"scaled_{model}")
        )
        assert scaled["mean"].tolist() == pytest.approx(selected)
        assert one(result, f"scaled_{model}", horizon).mean == pytest.approx(selected.sum())
        # The oldest origin has no draws to scale, and a negative reserve is reached by a shift.
        ratio = np.where(np.isin(range(10), [0, 8]), 1.0, selected / drawn["mean"].clip(lower=1))
        assert scaled["std_error"].tolist() == pytest.approx((ratio * drawn["std_error"]).tolist())
    assert one(result, f"scaled_{model}").std_error > one(result, model).std_error
