"""Figures that reconcile to the ledger, and could still be out of all proportion to it."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import review, rows
from tests.paths import CLRD
from tests.reserving.close.books import triangle
from tests.reserving.returns.books import METHODS, QUICK, made, views, warned

ONLY_IFRS17 = {"returns": {"make": ["ifrs17"]}}


def found(tables, rule):
    return rows(tables["findings"], rule=rule)


def test_a_chain_ladder_that_has_run_wild_gives_no_capital():
    """Other liability's chain ladder reserve is -5.5 million, on 0.1 million of losses."""
    data = pd.read_csv(CLRD).query("GRCODE == 33499 and LOB in ('othliab', 'ppauto')")
    sections = ONLY_IFRS17 | QUICK | {"ifrs17": {"method": "cost_of_capital"}}
    tables = views(review(data, sections, methods=METHODS))
    liability = tables["ifrs17"].set_index("line")
    assert np.isnan(liability["risk_adjustment"]["othliab"])
    assert "chain ladder" in liability["reason"]["othliab"]
    assert 0 < liability["risk_adjustment"]["ppauto"] < liability["present_value"]["ppauto"]
    assert "no_risk_adjustment" in warned(tables)


@pytest.mark.parametrize(("capital", "is_large"), [(11_000, False), (11_200, True)])
def test_a_margin_above_the_reserve_is_questioned(capital, is_large):
    """A reserve of 1,000 runs off as 1, 0.4 and 0.1, so the margin is 9% of the capital."""
    stated = {"capital": capital}
    tables = views(made(triangle(), solvency_ii=stated, ifrs17=stated))
    rules = {"risk_margin_large", "risk_adjustment_large"}
    assert rules & warned(tables) == (rules if is_large else set())


def test_a_net_reserve_that_is_more_uncertain_than_the_gross_is_questioned():
    net = triangle(reinsurance="net", ultimate=900.0)
    net["paid"] *= np.where(net["origin"] % 2 & (net["paid"] < 500), 0.6, 1.0)
    tables = views(made(triangle(), net, ranges={"model": "mack"}, **ONLY_IFRS17))
    (ceded,) = tables["ifrs17"]["ceded_risk_adjustment"]
    (finding,) = found(tables, "negative_ceded_risk_adjustment").itertuples()
    assert ceded < 0
    assert (finding.severity, finding.amount) == ("warning", ceded)


def test_a_year_whose_payments_were_reversed_is_not_in_the_payout():
    data = triangle()
    data.loc[(data["origin"] == 2020) & (data["valuation_date"] == "2024-12-31"), "paid"] = 0.01
    selection = {"origins": {str(year): {"ultimate": 1000} for year in range(2021, 2025)}}
    selection["origins"]["2020"] = {"ultimate": 0.01}
    payout = views(made(data, selection=selection))["us_gaap_payout"]
    assert payout["payout"][:4].tolist() == pytest.approx([0.4, 0.3, 0.2, 0.1])
    assert payout["accident_years"].tolist() == [4, 3, 2, 1, 0]


@pytest.mark.parametrize(("carried", "amounts"), [(1000.0, []), (1050.0, [-200])])
def test_development_from_carried_losses_to_another_estimate_is_questioned(carried, amounts):
    """The data's own figures never move. The ledger has 1,000 for each of four earlier years."""
    tables = views(made(triangle(carried=carried)))
    assert found(tables, "returns_history_carried")["amount"].tolist() == pytest.approx(amounts)
    assert tables["schedule_p_totals"]["one_year"].item() == pytest.approx(sum(amounts), abs=1e-9)
