"""The close through the command line, over two year-ends, with its rates in a CSV file."""

import re

import pytest
from pytest import approx

from tests.cookbook import check_queries
from tests.paths import DATA

pytestmark = pytest.mark.flow

RATES = "date,currency,rate\n2023-12-31,EUR,1.1\n2024-12-31,EUR,1.04\n"


@pytest.fixture(scope="module")
def project(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("close")
    stated = re.sub(r"(rates\..*\n)+", 'rates = "rates.csv"\n', (DATA / "close.toml").read_text())
    (folder / "reserveflow.toml").write_text(stated)
    (folder / "rates.csv").write_text(RATES)
    for day in ("2023Q4", "2024Q4"):
        cli("run", DATA / "close.csv", as_of=day, project=folder)
    return folder


def by_driver(ended):
    sums = {}
    for row in ended.json():
        sums[row["driver"]] = sums.get(row["driver"], 0) + row["net"]
    return sums


def test_the_booked_reserve_is_published_and_can_be_worked_out_again(cli, project):
    query = "SELECT sum(net_unpaid) AS net FROM ledger GROUP BY valuation_date ORDER BY net"
    found = cli("sql", query, format="json", project=project).json()
    assert [row["net"] for row in found] == approx([1814.44, 2494.24])
    (project / "rates.csv").write_text(RATES.replace("1.04", "1.2"))
    try:
        cli("verify", "2024Q4", project=project)
        moved = by_driver(cli("what-if", format="json", project=project))
    finally:
        (project / "rates.csv").write_text(RATES)
    home = 600 + 660 + 0.75 * (720 + 780 + 840) + 300 + 48.5
    assert moved == approx({"exchange": home * (1.2 - 1.04)})


def test_the_cookbooks_queries_on_the_booked_reserve_give_rows(cli, project):
    check_queries(cli, project, on_the_close=True)


def test_what_if_tries_a_treaty_and_the_margin_absorbs_a_change_in_the_estimate(cli, project):
    tried = cli("what-if", set="treaties.1.share=0.5", format="json", project=project)
    assert by_driver(tried) == approx({"reinsurance": -0.25 * 2340 * 1.04})
    tried = cli("what-if", set="ulae.ratio=0.1", segment="Motor", format="json", project=project)
    assert by_driver(tried) == approx({"ulae": 47.5, "margin": -47.5})
    shown = cli("what-if", set="ulae.ratio=0.1", project=project).out
    assert re.search(r"total +2,494 +2,545 +\+50", shown)


def test_diff_explains_the_booked_reserve_in_either_direction(cli, project):
    forward = by_driver(cli("diff", "2023Q4", "2024Q4", format="json", project=project))
    back = by_driver(cli("diff", "2024Q4", "2023Q4", format="json", project=project))
    assert (forward["margin"], forward["adjustment"]) == approx((259.5, 312))
    assert sum(back.values()) == approx(-sum(forward.values()))
    assert re.search(r"total +1,814 +2,494", cli("diff", project=project).out)
