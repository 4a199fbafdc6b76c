"""What the pack says of a movement must be true, and in a finance director's words."""

import re

import pandas as pd
import pytest

from reserveflow.console.summary import show_findings
from reserving.reports.content.story import causes, claims
from reserving.reports.content.story.attention import attention
from reserving.reports.content.story.fast_close import cautions
from reserving.reports.content.story.narrative import story
from reserving.reports.content.wording import PeriodName, with_origin_labels
from tests.helpers import PLAIN, long_table, review
from tests.reserving.reports.in_memory import figures_of, written
from tests.reserving.reports.support import settle, sheet_rows, visit

pytestmark = pytest.mark.xdist_group("reports")


def book(latest=300, name="all"):
    """To 2002 the factor is 1.5, so 300 is expected of 2002 at its second year-end."""
    return long_table(paid=[[100, 150, 150], [200, latest], [400]]).assign(segment=name)


def two_years(data, before="", after="", later_data=None):
    first = review(data, before + PLAIN, "2002")
    later = data if later_data is None else later_data
    return figures_of(first, review(later, after + PLAIN, "2003", first))


def told(figures):
    return " ".join(story(figures)).replace("\N{MINUS SIGN}", "-")


def test_a_refit_is_not_called_a_revision():
    # 2002's factor from 24 months goes from 1 to 1.1 with 2001's new payment: 300 becomes 330.
    data = long_table(
        paid=[[100, 150, 150, 150], [100, 150, 180], [200, 300], [400]], first_year=2000
    )
    text = told(two_years(data))
    assert "development factors refitted to the new data (+30" in text
    assert "None of it comes from a change of assumptions." in text
    assert not re.search("revis|actuary|origin", text)


def test_what_the_actuary_changed_is_told_from_what_the_data_did():
    data = long_table(
        paid=[[100, 150, 150, 150], [100, 150, 180], [200, 300], [400]], first_year=2000
    )
    figures = two_years(data, after='segments."*".development.factors.paid.24 = 1.25\n')
    assert causes.by_cause(figures).sum().to_dict() == pytest.approx(
        {"data": 30, "refit": 30, "judgement": 300 * (1.25 - 1.1)}
    )
    assert "the actuary's changes to development factors (+45" in told(figures)


def test_a_margin_and_an_adjustment_that_lapse_are_told():
    stated = """
    booked = [{ valuation_date = 2002-12-31, net_unpaid = 160 }]
    adjustments = [{ name = "Hail", valuation_date = 2002-12-31, origin = 2002, net = 25 }]
    """.replace("name =", 'reserving_class = "all", name =')
    # The estimate was 100 and the adjustment.
    text = told(two_years(book(), stated, stated))
    assert "The margin of 35" in text
    assert "no booked figure is stated for 31 December 2003" in text
    assert re.search(r"adjustments of 25\S* at 31 December 2002 \(Hail\) have been reversed", text)
    kept = stated.replace("2002-12-31", "2003-12-31")
    assert not re.search("released|reversed", told(two_years(book(), stated, kept)))


def test_the_current_year_is_told_apart_from_earlier_ones():
    cells = [(2001, 6, 50), (2001, 12, 100), (2001, 18, 100), (2001, 24, 110)]
    data = pd.DataFrame([*cells, (2002, 6, 50), (2002, 12, 130)])
    data.columns = ["origin", "age_months", "paid"]
    stated = PLAIN.replace("[development]", "[development]\nfactors.paid = { 6 = 2, 18 = 1 }")
    first = review(data, stated, "2002Q2")
    text = told(figures_of(first, review(data, stated, prior=first)))
    assert re.search(r"Of that, \+30\S* is on the part of 2002 .* and \+10\S* on earlier", text)


def test_large_amounts_that_offset_are_named():
    offsetting = two_years(pd.concat([book(390, "up"), book(200, "down")]))
    assert re.search(
        r"Experience of -10\S* hides large amounts that offset: "
        r"-100\S* in down, against \+90\S* in up",
        told(offsetting),
    )
    assert "offset" not in told(two_years(pd.concat([book(390, "up"), book(298, "down")])))


def test_a_segment_that_left_is_by_year_and_a_renamed_one_keeps_its_past(tmp_path):
    before = pd.concat([book(name="old"), book(name="gone").assign(paid=lambda f: 3 * f["paid"])])
    figures = two_years(before, after='mapping.old = "new"\n', later_data=book(330, "new"))
    workbook = written(figures, tmp_path)[1]
    assert set(sheet_rows(workbook, "Movement")[0]["Accident year"]) == {"2001", "2002", "2003"}
    rows = sheet_rows(workbook, "Selections")[0].set_index("Age or origin")
    assert rows.loc["12", "Prior paid factor"] == 1.5
    assert rows.loc["2002", ["Prior ultimate", "Prior weights"]].tolist() == [
        300,
        "100% paid chain ladder",
    ]
    assert "is new" not in str(attention(figures)["reasons"].tolist())
    (past,) = figures.history.ultimates(["new"])
    assert past.loc[past["segment"] == "new", "ultimate"].tolist() == [150, 300]


@pytest.mark.parametrize(
    ("basis", "months", "name"),
    [
        (["policy"], [12], "policy year"),
        (["accident"], [3], "accident quarter"),
        (["accident", "report"], [12, 3], "accident or report period"),
    ],
)
def test_periods_are_named_for_their_basis(basis, months, name):
    assert PeriodName.of(pd.DataFrame({"basis": basis, "origin_months": months})).one == name


def test_a_finding_is_reworded_but_its_keys_are_not():
    text = "An origin has none. Origins' tails: set selection.origins.2007, [origins] or 'origin'."
    assert PeriodName("policy year").reword(text) == (
        "A policy year has none. Policy years' tails: set selection.origins.2007, [origins] or "
        "'origin'."
    )


@pytest.mark.parametrize(
    ("message", "months", "expected"),
    [
        ("1989-01 at 12 months: paid falls.", 12, "1989 at 12 months: paid falls."),
        ("The last origin is 1989-07, so", 3, "The last origin is 1989Q3, so"),
        ("1989-01 has losses", 1, "1989-01 has losses"),
        ("2024-01-31 is in 2024-01.csv", 12, "2024-01-31 is in 2024-01.csv"),
    ],
)
def test_a_check_names_the_year_and_not_its_first_month(message, months, expected):
    assert with_origin_labels(message, months) == expected


def test_a_result_that_cannot_be_signed_comes_before_larger_amounts(tmp_path, capsys):
    # The large segment has a negative reserve. The small one is overridden below reported.
    large = long_table(paid=[[2e4, 1e4], [2e4]]).assign(segment="large")
    small = long_table(paid=[[50, 100], [50]], reported=[[90, 100], [95]]).assign(segment="small")
    config = "segments.small.selection.origins.2002.ultimate = 60\n" + PLAIN
    figures = figures_of(review(pd.concat([large, small]), config))
    assert attention(figures).index.tolist() == ["small", "large"]
    show_findings(figures.findings)
    assert capsys.readouterr().out.startswith("warning [ultimate_below_reported] small")
    page = written(figures, tmp_path)[0].read_text()
    assert page.index("Check before signing") < page.index('id="story"')


def test_a_rolled_forward_version_says_so_everywhere(browser, tmp_path):
    figures = figures_of(review(book(), "fast_close.roll_forward = true\n" + PLAIN, "2004"))
    # 2003 pays another 200, and the new year repeats its first 400.
    assert re.search(r"estimated.*ends on 31 December 2003.*payments of 600", cautions(figures)[0])
    path, workbook = written(figures, tmp_path)
    rows = sheet_rows(workbook, "Triangles")[0]
    assert rows["Estimated at age"].tolist() == ["48", "36", "24", "12"]
    assert set(sheet_rows(workbook, "Reserves")[0]["Paid and reported are"]) == {"estimated"}
    page = visit(browser, path)
    settle(page)
    assert "estimated" in page.title()
    triangle = page.locator("table.grid").first
    assert triangle.locator(".estimated").all_inner_texts() == ["150*", "300*", "600*", "400*"]
    assert page.troubles == []


def test_held_ultimates_show_what_a_refit_would_have_said(tmp_path):
    figures = two_years(book(290), after="fast_close.hold_ultimates = true\n")
    assert re.search(r"would have put the reserve 10\S* lower", cautions(figures)[0])
    page, workbook = written(figures, tmp_path)
    assert "What a refit would have said" in page.read_text()
    assert sheet_rows(workbook, "Held ultimates")[1]["Refit less held"] == pytest.approx(-10)


def test_the_claims_behind_a_surprise_are_listed(tmp_path):
    payments = [
        (f"{year}-{n}", f"{year}-03-01", f"{year + lag}-06-01", amount)
        for year in (2001, 2002, 2003)
        for n in range(5)
        for lag, amount in ((0, 100), (1, 50))
        if year + lag <= 2003
    ]
    payments.append(("<b>big</b>", "2002-05-01", "2003-12-31", 900))
    data = pd.DataFrame(payments, columns=["claim", "accident_date", "transaction_date", "paid"])
    figures = two_years(data, *["data.origin_months = 12\ndata.development_months = 12\n"] * 2)
    found = claims.surprises(figures).iloc[0]
    assert (found["label"], found["difference"]) == ("2002", pytest.approx(900))
    assert found["claims"].startswith("<b>big</b> (+900)")
    page, workbook = written(figures, tmp_path)
    assert "&lt;b&gt;big&lt;/b&gt; (+900)" in page.read_text()
    assert sheet_rows(workbook, "Claims")[0]["Claim"].iloc[0] == "<b>big</b>"
