"""The HTML report, in a real browser."""

import re

import pandas as pd
import pytest

from reserveflow import sql
from tests.paths import HALLIWELL
from tests.reserving.reports.support import AWKWARD, settle, visit

pytestmark = pytest.mark.xdist_group("reports")


@pytest.fixture(scope="module")
def opened(browser, book):
    page = visit(browser, book[1].page)
    page.segments_at_first = page.locator("article").count()
    return page


@pytest.fixture
def page(opened):
    yield opened
    opened.fill("#search", "")
    assert opened.troubles == []


def show(page, name):
    link = page.locator("#list").get_by_role("link", name=name, exact=True)
    link.click()
    page.wait_for_selector(link.get_attribute("href"))
    settle(page)
    return page.locator("article")


def numbers(locator):
    texts = re.findall(r"[\u2212+]?\d[\d,.]*", " ".join(locator.all_text_contents()))
    return [float(text.replace(",", "").replace("\u2212", "-")) for text in texts]


def test_the_first_screen_ties_to_sql(page, book):
    def one(query):
        return sql(f"{query} AND valuation_date = '2007-12-31'", project=book[0].root).iloc[0]

    reserve = one("SELECT sum(unpaid) FROM reserves WHERE true")
    change = one("SELECT sum(amount) FROM movements WHERE driver <> 'new_origin'")
    ends = one(
        "SELECT p5, p95 FROM rollup_ranges "
        "WHERE level = 'book' AND horizon = 'ultimate' AND combination = 'copula'"
    )
    for place, expected in (("#reserve", reserve), ("#change", change), ("#range", ends)):
        assert numbers(page.locator(place)) == pytest.approx(expected.tolist(), abs=0.5)
    *parts, end = numbers(page.locator("#roll-forward td"))
    assert (sum(parts), end) == pytest.approx((reserve.item(),) * 2, abs=2.5)
    *drivers, total = numbers(page.locator("#overview .bartext"))
    assert (sum(drivers), total) == pytest.approx((change.item(),) * 2, abs=4)
    assert "overridden ultimates" in page.inner_text("#story")
    assert page.locator("#attention tbody tr").first.bounding_box()["y"] < 800
    assert page.locator("#attention a").first.inner_text() == "industry"


def test_the_list_searches_and_sorts_and_draws_nothing_unasked(page):
    names = page.locator("#list tbody a")
    assert page.segments_at_first == 0
    for expected in (["industry", *AWKWARD[::-1]], [*AWKWARD, "industry"]):
        page.locator("#list").get_by_role("button", name="Ultimate").click()
        assert names.all_inner_texts() == expected
    page.fill("#search", "COMP")
    assert names.all_inner_texts() == ["industry"]
    page.fill("#search", "no such thing")
    assert page.inner_text("#listed") == "No segment matches."


def test_a_segment_has_every_exhibit_and_the_right_link_ratios(page):
    article = show(page, "industry")
    text = article.inner_text()
    for exhibit in ("Tail candidates", "by method", "Actual against expected", "=A late claim"):
        assert exhibit in text
    own = article.locator("tr", has_text="Selected for 1998 to 1999").first
    assert numbers(own.locator("td").last) == [1.25]
    assert article.locator(".chart").count() == article.locator(".js-plotly-plot").count() == 10
    assert "Carried" in article.locator("figure", has_text="The distribution").inner_text()
    paid = pd.read_csv(HALLIWELL).pivot(index="origin", columns="age_months", values="paid")
    ratios = article.locator("table", has_text="To ultimate").first
    first = numbers(ratios.locator("tbody tr td:nth-child(2)"))[:9]
    assert first == pytest.approx((paid[24] / paid[12]).dropna().tolist(), abs=5e-5)
    assert numbers(ratios.locator(".excluded")) == [round(paid[24][2003] / paid[12][2003], 4)]


def test_methods_with_no_weight_are_folded_away(page):
    article = show(page, "industry")
    assert "Paid local Cape Cod" in article.inner_text()
    assert "Paid Munich" not in article.inner_text()
    article.locator("summary", has_text="other methods").click()
    page.wait_for_selector("details .js-plotly-plot")
    assert "Paid Munich" in article.inner_text()


def test_it_prints_within_the_page(page):
    show(page, "industry")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 1000})  # A4, less its margins.
    spill = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    controls, signatures = page.is_visible("#search"), page.is_visible(".signatures")
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 800})
    assert (spill, controls, signatures) == (0, False, True)


def test_names_and_reasons_stay_text(page):
    assert AWKWARD[1] in show(page, AWKWARD[1]).locator("h2").inner_text()
    assert page.title().startswith("<b>Motor</b> & more")
    assert page.locator("main img, main script, main i, h1 b").count() == 0
    assert "<i>Yield</i>" in page.inner_text("#changes")


def test_a_first_valuation_without_paid_losses_leads_with_ibnr(browser, bare):
    page = visit(browser, bare[1].page)
    ibnr = sql("SELECT sum(ibnr) FROM reserves", project=bare[0].root).iloc[0, 0]
    assert "IBNR" in page.locator(".lead dt").first.inner_text()
    assert numbers(page.locator("#reserve")) == pytest.approx([ibnr], abs=0.05)
    assert "no earlier valuation" in page.inner_text("#story")
    assert not re.search(r"\b(NaN|nan|undefined|null)\b", page.inner_text("main"))
    assert page.troubles == []
