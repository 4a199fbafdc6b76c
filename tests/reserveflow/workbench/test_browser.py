"""A whole sitting in headless Chromium, and what the server refuses."""

import http.client
import shutil
import tomllib
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from reserveflow import sql
from reserveflow.workbench.launch import listening
from reserveflow.workbench.sitting import open_sitting
from reserving.core.errors import UsageError
from tests.reserveflow.workbench.support import new_project, pooled_book

MARKUP = "<img src=x onerror=document.title='run'>*"
HOUSE = '# The house view.\n[report]\ntitle = "<b>Motor</b> & more"\n'
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    data = pooled_book(("Motor", "Fleet", MARKUP))
    return new_project(tmp_path_factory.mktemp("sitting"), data, HOUSE, ["2023Q4", "2024Q4"])


@pytest.fixture
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        pytest.skip("There is no Chromium on PATH. Install it to test the workbench in a browser.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


class Tab:
    """`troubles` gathers the page's errors, and its requests for anything outside its server."""

    def __init__(self, browser, address, troubles):
        self.page = page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.on("request", lambda r: r.url.startswith(address) or troubles.append(r.url))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("console", lambda m: "Failed to load" in m.text or troubles.append(m.text))
        page.goto(address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]", timeout=180_000)

    def cell(self, grid, label, column):
        heading = self.page.locator("th").get_by_text(label, exact=True)
        row = self.page.locator(f"[data-grid={grid}] tbody tr").filter(has=heading)
        return row.locator("td").nth(column)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def paste(self, text):
        self.page.evaluate(
            """(text) => {
              const clipboardData = new DataTransfer();
              clipboardData.setData("text/plain", text);
              const event = new ClipboardEvent("paste", { clipboardData, bubbles: true });
              document.activeElement.dispatchEvent(event);
            }""",
            text,
        )
        self.settle()

    def text(self, selector):
        self.settle()
        return self.page.inner_text(selector)

    def amount(self, selector):
        return float(self.text(selector).replace(",", ""))


@pytest.mark.flow
def test_a_sitting_from_the_first_click_to_a_published_version(project, browser):
    troubles = []
    with open_sitting(project.root, None, None) as sitting, listening(sitting) as server:
        tab = Tab(browser, server.address, troubles)
        assert tab.text("#title") == "<b>Motor</b> & more"
        assert tab.text("#class-list li >> nth=0").startswith("Fleet")
        assert "Prior accident years rose" in tab.text(".why")
        published = tab.amount("#reserve")

        tab.cell("paid", "2020", 0).click()
        assert "Pattern" in tab.text("#since-published") and tab.amount("#reserve") != published
        assert "excluded" in tab.cell("paid", "2020", 0).get_attribute("class")
        tab.press("Control+z")
        assert tab.amount("#reserve") == published
        tab.press("Control+y")

        average = tab.cell("paid", "Volume, latest 3", 1)
        average.click()
        # Typing goes on while the answers to the keys before it are still arriving.
        tab.cell("paid", "Selected", 2).click()
        tab.press(*"1.25", "Tab", *"1.15", "Tab")
        tab.paste("1,08\t1.06\r\n")
        selected = [tab.cell("paid", "Selected", n).inner_text() for n in range(1, 6)]
        assert selected == [average.inner_text(), "1.2500", "1.1500", "1.0800", "1.0600"]
        for wrong, complaint in (
            ("1.1\t1.1\t1.1\t1.1", "does not fit"),
            ("1.1\t#N/A", "not a factor"),
        ):
            tab.paste(wrong)
            assert complaint in tab.text("#toast") and tab.text("#save") == "Save 6 edits"

        tab.press("t")
        assert tab.page.locator(".chart .main-svg .point").count() > 10
        tab.cell("paid-tail", "Exponential", 0).click()
        assert "Tail" in tab.text("#since-published")

        tab.press("u")
        tab.cell("selection", "2023", 0).click()
        tab.paste("20%\t80%\t\t\t\t\t65%\n\t\t\t100\t\t\t70")
        assert [tab.cell("selection", "2024", n).inner_text() for n in (3, 6)] == ["100%", "70.0%"]
        tab.cell("selection", "2019", 8).click()
        tab.page.keyboard.type("120,000\n")
        tab.press("e")
        assert "2019 overriding IBNR: 120,000" in tab.text("#effects")
        tab.press("m", "j", "j")
        assert MARKUP in tab.text("#work h2") and tab.text("#progress").startswith("1 of 3")

        # The tab is closed in the middle of typing.
        tab.press("r", "1", ".", "7")
        with tab.page.expect_request("**/edit"):
            tab.page.evaluate("window.dispatchEvent(new Event('pagehide'))")
        tab.settle()
        tab.page.close()

    with open_sitting(project.root, None, None) as sitting, listening(sitting) as server:
        tab = Tab(browser, server.address, troubles)
        assert tab.page.is_checked("#reviewed") and project.config.read_text() == HOUSE
        on_screen, book = tab.amount("#reserve"), tab.amount("#book-figures td >> nth=0")
        tab.page.click("#whole-book")
        assert (
            "Peers or data" in tab.text("#work")
            and tab.page.locator(".waterfalllayer").count() == 2
        )

        (project.inbox / "data.csv").write_text("Next quarter's file, half copied")
        tab.page.click("#publish")
        assert "+ibnr = 120000" in tab.text(".diff") and tab.page.is_disabled("#confirm")
        tab.page.fill("#reason", 'One "large" claim')
        tab.press("Enter")
        assert f"{book:,.0f}" in tab.text("#dialog") and "did not read" in tab.text("#dialog")
        tab.page.click("#confirm")
        tab.page.wait_for_selector("#dialog progress[value]", timeout=180_000)
        assert "Version 2 is published" in tab.text("#dialog")
        tab.press("Enter")
        assert tab.text("#book-figures td >> nth=-1") == "0" and "run" not in tab.page.title()

    assert troubles == []
    text = project.config.read_text()
    blocks = tomllib.loads(text)["segments"]
    assert text.startswith(HOUSE) and blocks["Fleet"]["tail"]["reason"] == 'One "large" claim'
    assert blocks[MARKUP.replace("*", "[*]")]["development"]["factors"]["reported"] == {"12": 1.7}
    query = "SELECT segment, sum(unpaid) FROM reserves WHERE year(valuation_date) = 2024 GROUP BY 1"
    reserves = dict(sql(query, project=project.root).to_numpy())
    assert (round(reserves["Fleet"]), round(sum(reserves.values()))) == (on_screen, book)


def test_only_its_own_page_with_the_secret_is_answered(project):
    with open_sitting(project.root, None, None) as sitting, listening(sitting) as server:
        address = urlsplit(server.address)
        assert address.hostname == "127.0.0.1"

        def fetch(path, body=None, **headers):
            connection = http.client.HTTPConnection(address.netloc)
            headers["Content-Type"] = "application/json"
            connection.request("POST" if body else "GET", path, body, headers)
            return connection.getresponse()

        page, api = fetch(address.path), f"{address.path}api/status"
        assert (
            page.status == 200 and "default-src 'none'" in page.headers["content-security-policy"]
        )
        assert fetch(api, "{}", Origin=f"http://{address.netloc}").status == 200
        for refused in (
            fetch("/"),
            fetch("/api/status", "{}"),
            fetch(f"{address.path[:-2]}/api/status", "{}"),
            fetch(api, "{}", Host=f"example.invalid:{address.port}"),
            fetch(api, "{}", Origin="http://example.invalid"),
            fetch(api, "{}", Origin="null"),
        ):
            assert refused.status == 403
        assert fetch(f"{address.path}server.py").status == 404
        assert fetch(f"{address.path}api/edit", '{"edits": [{"kind": "factor"}]}').status == 400
        with pytest.raises(UsageError, match="another --port"), listening(sitting, address.port):
            pass
