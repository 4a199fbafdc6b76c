"""`study bodoff-gan`, on simulated bonds, against statsmodels and the paper's coefficients."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pytest import approx

from reserving.studies.bodoff_gan.bonds import read_bonds
from reserving.studies.bodoff_gan.perils import classify

PERILS = {
    "Florida named storm": ("wind", "peak"),
    "European windstorm": ("wind", "non_peak"),
    "California Earthquake": ("quake", "peak"),
    "Japan earthquake": ("quake", "non_peak"),
    "Mexico earthquakes": ("quake", "diversifying"),
    "U.S. named storm, earthquake": ("several", "none"),
}


@pytest.fixture
def bonds():
    random, names = np.random.default_rng(0), list(PERILS) * 6
    loss = random.uniform(0.005, 0.04, len(names)).round(4)
    return pd.DataFrame(
        {
            "issue_date": [f"{2020 + n // 12}-03-01" for n in range(len(names))],
            "peril": names,
            "expected_loss": loss,
            "spread": (0.03 + 2 * loss + random.normal(0, 0.005, len(names))).round(4),
        }
    )


@pytest.fixture
def study(cli, tmp_path):
    def run(data, *words, code=0):
        path = tmp_path / "bonds.csv"
        path.write_text(data if isinstance(data, str) else data.to_csv(index=False))
        ended = cli("study", "bodoff-gan", path, *words, format="json", code=code)
        return ended.err if code else pd.DataFrame(ended.json())

    return run


def assert_is(rows, peer):
    expected = np.column_stack([peer.params, peer.bse, peer.conf_int(), peer.pvalues])
    assert_allclose(rows[["estimate", "std_error", "lower_95", "upper_95", "p_value"]], expected)
    assert list(rows["adjusted_r_squared"]) == approx([peer.rsquared_adj] * len(rows))


def test_lines_by_peril_zone_and_period(study, bonds):
    rows = study(bonds, "--period", "2021-2022")
    line = "spread ~ expected_loss"
    assert_is(rows.query("model == 'all' and period == 'all'"), smf.ols(line, bonds).fit())
    japan = bonds[12:].query("peril == 'Japan earthquake'")
    assert_is(rows.query("zone == 'Japan' and period != 'all'"), smf.ols(line, japan).fit())


def test_the_pooled_form(study, bonds):
    kind, bucket = np.transpose(list(bonds["peril"].map(PERILS)))
    single = bonds.assign(kind=kind, bucket=bucket).query("kind != 'several'")
    form = "spread ~ C(bucket, Treatment('non_peak')) + kind:expected_loss"
    rows = study(bonds)
    assert_is(rows.query("model == 'pooled'"), smf.ols(form, single).fit())
    major = single.query("bucket != 'diversifying'")
    assert_is(rows.query("model == 'pooled_major_zones'"), smf.ols(form, major).fit())

    single = single.query("bucket != 'non_peak'")
    rows = study(single.drop(columns="bucket")).query("model == 'pooled'")
    assert list(rows["parameter"][:2]) == ["constant_diversifying", "constant_peak"]
    assert_is(rows, smf.ols("spread ~ 0 + bucket + kind:expected_loss", single).fit())


def test_a_premium_from_a_fit_has_both_intervals(study, bonds):
    words = ["--peril", "hurricane", "--zone", "Texas", "--limit", "5e6", "--expected-loss", "2%"]
    found = study(bonds, *words).set_index("model").loc["peril_and_zone"]
    peer = smf.ols("spread ~ expected_loss", bonds[::6]).fit()
    expected = (
        peer.get_prediction(pd.DataFrame({"expected_loss": [0.02]})).summary_frame().iloc[0] * 5e6
    )
    columns = ["premium", "lower_95", "upper_95", "quote_lower_95", "quote_upper_95"]
    assert list(found[columns]) == approx(list(expected.drop("mean_se")))


def test_a_premium_from_the_papers_coefficients(cli):
    cover = {"limit": "10,000,000", "expected_loss": 200_000, "format": "json"}
    ended = cli("study", "bodoff-gan", peril="US wind", **cover)
    assert ended.json()[0]["premium"] == approx(333_000 + 2.40 * 200_000)
    assert ended.json()[1]["premium"] == approx(231_000 + 124_000 + 2.32 * 200_000)
    assert "catastrophe bonds" in ended.err and "catastrophe bonds" in ended.json()[0]["source"]
    mexico = cli("study", "bodoff-gan", peril="quake", zone="Mexico", **cover).json()
    assert mexico[0]["premium"] == approx(235_000 - 109_000 + 1.60 * 200_000)
    assert "no line for cyber" in cli("study", "bodoff-gan", peril="cyber", code=2, **cover).err
    assert "2%" in cli("study", "bodoff-gan", limit=1e7, expected_loss=0.02, code=2).err


@pytest.mark.parametrize(
    "spell",
    [
        lambda s, e: {"Spread (%)": 100 * s, "Expected Loss (%)": 100 * e},
        lambda s, e: {"spread": 100 * s, "EL": 100 * e},
        lambda s, e: {"spread_bps": 1e4 * s, "expected_loss_pct": 100 * e},
        lambda s, e: {"spread_bps": 1e4 * s, "expected_loss": e},
        lambda s, e: {"spread_pct": 100 * s, "expected_loss": e},
        lambda s, e: {"Rate on line": s.map("{:.2%}".format), "Loss on line": e},
        lambda s, e: {"premium": 2e6 * s, "limit": 2e6, "expected loss": 2e6 * e},
        lambda s, e: {"premium": 2e6 * s, "limit": 2e6, "expected loss": e.map("{:.2%}".format)},
    ],
)
def test_any_units_give_the_same_line(study, bonds, spell):
    slope, constant = np.polyfit(bonds["expected_loss"], bonds["spread"], 1)
    rows = study(pd.DataFrame(spell(bonds["spread"], bonds["expected_loss"])))
    assert list(rows["estimate"]) == approx([constant, slope])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("peril,price\nwind,1", "It has 'peril', 'price'. Give expected_loss and spread"),
        ("el,spread\n0.01,0.05\n0.02,tbc\n0.03,0.09", "row 3: 'tbc' under 'spread' is not"),
        ("el,spread\n0.01,0.05\n0.02,7\n0.03,0.09", "row 3: '7' under 'spread' is more than"),
        ("el,spread\n0.01,5\n0.02,7\n0.03,9", "their units seem to differ"),
        ("el,spread\n0.01,0.05\n0.02,0.07", "needs 3 observations and has 2"),
        ("el,spread\n0.01,0.05\n0.01,0.07\n0.01,0.06", "too much alike"),
    ],
)
def test_bad_bonds_are_refused_by_file_and_place(study, text, message):
    error = study(text, code=3)
    assert message in error and "bonds.csv" in error


@pytest.mark.parametrize(
    ("words", "risk"),
    [
        ("U.S. flood risk (from named storms)", ("flood", "USA", "")),
        ("Louisiana named storm and severe thunderstorm", ("multi-peril", "USA", "")),
        ("US earthquake (excl. California)", ("earthquake", "USA", "peak")),
        ("New Mexico earthquake, plus fire following", ("earthquake", "USA", "peak")),
        ("Central USA EQ", ("earthquake", "Central USA", "diversifying")),
        ("Japan Typhoon", ("wind", "Japan", "diversifying")),
        ("US hurricane, European windstorm", ("wind", "several", "")),
        ("Marine", ("marine", "", "")),
    ],
)
def test_a_risk_is_read_from_its_words(words, risk):
    assert classify(words) == risk


def test_zones_that_are_joined_are_named(tmp_path):
    path = tmp_path / "bonds.csv"
    zones = ["Florida", "Texas", "Japan", "japan"]
    path.write_text("peril,zone,el,spread\n" + "".join(f"wind,{z},0.01,0.05\n" for z in zones))
    assert read_bonds(path)[1] == [f"{path}: 'Florida', 'Texas' were read as one zone, USA."]
