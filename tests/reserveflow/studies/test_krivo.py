"""`study krivo`, on a simulated series with a gap and on a warehouse, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pytest import approx

from tests.helpers import PLAIN, long_table


@pytest.fixture
def series():
    random, years = np.random.default_rng(0), np.arange(1968, 2000)
    inflation = random.uniform(1, 10, len(years)).round(2)
    ratio = (100 + np.convolve(inflation, [0.5, 0.3])[:-1] + random.normal(size=len(years))).round(
        1
    )
    ratio[(years == 1985) | (years == 1986) | (years == 1968)] = np.nan
    return pd.DataFrame({"year": years, "inflation_pct": inflation, "combined_ratio": ratio})


@pytest.fixture
def study(cli, tmp_path):
    def run(data, *words, code=0):
        path = tmp_path / "series.csv"
        path.write_text(data if isinstance(data, str) else data.to_csv(index=False))
        ended = cli("study", "krivo", path, *words, format="json", project=tmp_path, code=code)
        return ended.err if code else pd.DataFrame(ended.json())

    return run


def peer(series, form, first=0, last=9999):
    margin = 100 - series["combined_ratio"]
    data = series.assign(margin=margin, prior=margin.shift(), change=series["inflation_pct"].diff())
    return smf.ols(f"margin ~ {form}", data[data["year"].between(first, last)]).fit()


@pytest.mark.parametrize(
    ("model", "form"),
    [
        ("inflation", "inflation_pct"),
        ("change_in_inflation", "change"),
        ("prior_year", "inflation_pct + prior"),
    ],
)
def test_each_regression_by_period_whatever_the_order_of_rows(study, series, model, form):
    rows = study(series[series["year"] != 1985][::-1]).query("model == @model")
    spans = [(0, 9999), (0, 1976), (1977, 2006)]
    for (_, own), span in zip(rows.groupby("period", sort=False), spans, strict=True):
        fit = peer(series, form, *span)
        expected = np.column_stack([fit.params, fit.tvalues, fit.conf_int()])
        assert_allclose(own[["estimate", "t", "lower_95", "upper_95"]], expected)
        assert own["r_squared"].iloc[0] == approx(fit.rsquared)


def test_an_index_shares_and_returns(study, series):
    other = pd.DataFrame(
        {
            "Year": series["year"],
            "CPI": 50 * (1 + series["inflation_pct"] / 100).cumprod(),
            "Loss ratio": series["combined_ratio"] / 100 - 0.3,
            "Investment return": 2 + series["inflation_pct"],
        }
    )
    rows = study(other, "--expense-ratio", "30%", "--period", "1990-1999")
    rows = rows.query("period == '1990-1999' and parameter == 'inflation' and model == 'inflation'")
    slope = peer(series, "inflation_pct", 1990).params.iloc[1]
    expected = {"margin": slope, "investment_return": 1, "insurance_return": slope + 1}
    assert dict(zip(rows["response"], rows["estimate"], strict=True)) == approx(expected)


def test_a_monthly_index_in_a_file_of_its_own(study, series, tmp_path):
    levels = np.repeat(np.cumprod([1, *(1 + series["inflation_pct"] / 100)]), 12)
    months = pd.date_range("1967-01-01", periods=len(levels) + 5, freq="MS")
    index = pd.DataFrame({"date": months, "CPI": [*levels, *[99] * 5]})
    index.to_csv(tmp_path / "cpi.csv", index=False)
    rows = study(series.drop(columns="inflation_pct"), "--index", tmp_path / "cpi.csv")
    assert list(rows["estimate"][:2]) == approx(list(peer(series, "inflation_pct").params))


def test_a_shock_builds_up_in_the_margin_and_compounds_in_the_reserve(study, series):
    rows = study(series, "--shock", "2", "--reserve", "100000", "--duration", "1.5")
    _, b, a = peer(series, "inflation_pct + prior").params
    path = [2 * b]
    for _ in range(200):
        path.append(a * path[-1] + 2 * b)
    found = rows.query("basis == 'prior_year' and period == '1970-1999'")["change"]
    assert list(found) == approx([path[0], path[1], path[-1]])
    assert rows["after"].iloc[-1] == approx(100_000 * 1.02**1.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2001,2,99\n2001,3,98", "row 3: '2001' under 'year' repeats"),
        ("2001,2,99\n2002,3,0.98\n2003,1,97", "row 3: '0.98' under 'combined ratio' is far from"),
        ("2001,2,99\nlast,3,98", "row 3: 'last' under 'year' is not a date"),
        ("2001,102,99\n2002,105,98", "Head the column index"),
        ("2001,2,99\n2002,3,98", "needs 3 observations and has 2"),
    ],
)
def test_a_bad_series_is_refused_by_file_and_place(study, rows, message):
    error = study(f"year,inflation,combined ratio\n{rows}", code=3)
    assert message in error and "series.csv" in error


def test_rates_headed_cpi_are_not_taken_for_an_index(study):
    rows = "2001,2.1,99\n2002,2.4,102\n2003,2.2,97\n2004,2.9,105\n2005,3.1,104"
    assert "index or inflation_pct" in study(f"year,CPI,combined ratio\n{rows}", code=3)


@pytest.mark.flow
@pytest.mark.long
def test_on_a_warehouse_of_two_currencies_and_a_treaty(cli, tmp_path):
    ultimates, years = np.array([60, 75, 66, 80, 71, 64.0]), np.arange(2001, 2007)
    paid = [[u / 2, *[u] * 5][: 6 - n] for n, u in enumerate(ultimates)]
    book = long_table(paid=paid, premium=100).assign(reinsurance="gross")
    flat = long_table(paid=[[25, *[50] * 5][: 6 - n] for n in range(6)], premium=100)
    classes = [
        book.assign(segment="Motor", currency="EUR"),
        flat.assign(segment="Home", currency="USD", reinsurance="gross"),
    ]
    pd.concat(classes).to_csv(tmp_path / "book.csv", index=False)
    (tmp_path / "reserveflow.toml").write_text(f"""{PLAIN}
        [data]
        components = true
        [currency]
        reporting = "USD"
        rates.2006-12-31 = {{ EUR = 2 }}
        [[treaties]]
        name = "Half"
        kind = "quota_share"
        reserving_class = "Motor"
        share = 0.5
        [covers.layer]
        kind = "aggregate"
        attachment = 100
        limit = 20
        premium = 20
        interest_rate = 0
        loss_ratio_cv = 0
        loss_ratio = 0.5
        subject_premium = 202
    """)
    cli("run", tmp_path / "book.csv", project=tmp_path)
    inflation = np.array([2, 5, 3, 6, 4, 1.0])
    pd.DataFrame({"year": years, "inflation": inflation}).to_csv(tmp_path / "cpi.csv", index=False)
    given = {"index": tmp_path / "cpi.csv", "expense_ratio": 0.3, "project": tmp_path}

    slope, intercept = np.polyfit(inflation, 70 - (2 * ultimates + 50) / 3, 1)
    rows = cli("study", "krivo", format="json", **given).json()
    assert [row["estimate"] for row in rows[:2]] == approx([intercept, slope])
    rows = cli("study", "krivo", format="json", shock=21, **given).json()
    reserves = {row["basis"]: row["after"] for row in rows if row["effect_on"] == "reserve"}
    assert reserves == approx({"Home": 25 * 1.1, "Motor": 32 * 1.1, "booked reserve": 57 * 1.1})
    assert rows[-1]["change"] == approx(-100 * 5.7 / 200)
    assert "matches none" in cli("study", "krivo", segment="Fire", code=2, **given).err

    rows = cli("study", "bodoff-gan", cover="layer", format="json", project=tmp_path).json()
    assert rows[0]["premium"] == approx(20 * 0.0333 + 2.40 * 1)
