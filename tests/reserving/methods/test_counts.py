"""Frequency-severity and Berquist-Sherman, on Berquist and Sherman's own two lines."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.helpers import long_table, review
from tests.paths import PEER_DATA
from tests.reserving.methods.support import estimates, messages, plain, table, vector


def sample(line):
    frame = pd.read_csv(PEER_DATA / "berqsherm.csv").query("LOB == @line")
    names = {"AccidentYear": "origin", "Paid": "paid", "Incurred": "reported", "LOB": "segment"}
    names |= {"Reported": "reported_count", "Closed": "closed_count"}
    ages = 12 * (frame["DevelopmentYear"] - frame["AccidentYear"] + 1)
    return frame[list(names)].rename(columns=names).assign(age_months=ages)


def ultimates(cl, triangle):
    return vector(cl.Chainladder().fit(triangle).ultimate_)


@pytest.mark.parametrize("line", ["MedMal", "Auto"])
def test_berquist_sherman_matches_the_peer(cl, line):
    method = cl.BerquistSherman("Paid", "Incurred", "Reported", "Closed", trend=0.15)
    peer = method.fit_transform(cl.load_sample("berqsherm").loc[line])
    result = plain(sample(line), berquist_sherman={"severity_trend": 0.15})
    assert_allclose(estimates(result, "paid_berquist_sherman"), ultimates(cl, peer["Paid"]))
    if line == "MedMal":
        # The peer counts a trend's years in days.
        expected = ultimates(cl, peer["Incurred"])
        assert_allclose(estimates(result, "reported_berquist_sherman"), expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("measure", "losses", "counts"),
    [("paid", "Paid", "Closed"), ("reported", "Incurred", "Reported")],
)
def test_frequency_severity_is_two_chain_ladders(cl, measure, losses, counts):
    peer, result = cl.load_sample("berqsherm").loc["MedMal"], plain(sample("MedMal"))
    claims, severity = ultimates(cl, peer[counts]), ultimates(cl, peer[losses] / peer[counts])
    assert_allclose(estimates(result, f"{measure}_frequency_severity"), claims * severity)
    found = table(result, "projections", "claim_estimates", measure=measure)
    assert_allclose(found[["ultimate_count", "ultimate_severity"]].T, [claims, severity])


def test_stronger_case_reserves_are_undone_at_the_trend_in_payments():
    closed, severity = np.array([40, 70, 90, 100]), 1000 * 1.08 ** np.arange(4)
    strength = [np.where(i + np.arange(4) == 3, 0.9, 0.5) for i in range(4)]
    triangles = {
        "closed_count": [closed] * 4,
        "reported_count": [np.full(4, 100)] * 4,
        "paid": [s * closed for s in severity],
        "reported": [
            s * (closed + k * (100 - closed)) for s, k in zip(severity, strength, strict=True)
        ],
    }
    cut = {name: [row[: 4 - i] for i, row in enumerate(t)] for name, t in triangles.items()}
    result = plain(long_table(**cut))
    assert estimates(result, "reported_chain_ladder")[-1] > 1.2 * 100 * severity[-1]
    assert_allclose(estimates(result, "reported_berquist_sherman"), 100 * severity)
    assert "8.0% a year" in messages(result, "projections", "severity_trend_derived")[0]


def test_a_segment_without_counts_gets_no_rows_and_no_findings():
    bare = sample("MedMal").drop(columns=["reported_count", "closed_count"]).assign(segment="bare")
    tables = plain(pd.concat([sample("MedMal"), bare])).tables("projections")
    for name, column in (
        ("estimates", "method"),
        ("estimate_totals", "method"),
        ("findings", "message"),
    ):
        named = tables[name][column].str.contains("berquist|frequency")
        assert set(tables[name]["segment"][named]) == {"MedMal"}


def test_case_reserves_are_restated_from_open_counts_alone():
    data = pd.read_csv(PEER_DATA / "friedland_med_mal.csv")
    config = 'berquist_sherman.severity_trend = 0.15\ntail.method = "none"'
    found = review(data, config).tables("projections")["estimates"]
    ours = found.query("method == 'reported_berquist_sherman'")["ultimate"].to_numpy()

    data["lag"] = data["Calendar Year"] - data["Accident Year"]
    paid, case, open_ = (
        data.pivot(index="Accident Year", columns="lag", values=name).to_numpy()
        for name in ("Paid Claims", "Case Outstanding", "Open Claim Counts")
    )
    newest = np.diag((case / open_)[::-1])
    years_back = 7 - np.add.outer(np.arange(8), np.arange(8))
    restated = paid + open_ * newest / 1.15**years_back
    factors = [restated[: 7 - j, j + 1].sum() / restated[: 7 - j, j].sum() for j in range(7)]
    by_hand = [restated[i, 7 - i] * np.prod(factors[7 - i :]) for i in range(8)]
    assert_allclose(ours, by_hand)
