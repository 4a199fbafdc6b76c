import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tests.helpers import long_table
from tests.paths import HALLIWELL
from tests.reserving.reports.support import AWKWARD, REPORTED, pack_of, publish, small

JUDGEMENT = """
[report]
title = "<b>Motor</b> & more"
units = "$ thousands"
[cashflows]
rate = 0.04
reason = "<i>Yield</i>"
[segments.industry]
development.exclude = [{ origin = "2003", age = 12, measure = "paid" }]
selection.origins.2005 = { ultimate = 30000000, reason = "=A late claim" }
origins.1998.tail = { paid = 1.25, reason = "Lifetime benefits" }
origins.1999.tail = { paid = 1.25, reason = "Lifetime benefits" }
"""

_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        pytest.skip("There is no Chromium on PATH. Install it to test the report in a browser.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*_QUIET, "--disable-sync"])


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    """Real data and awkward names in two lines, at two dates, with judgement at the second."""
    industry = pd.read_csv(HALLIWELL).assign(segment="industry", line="comp")
    others = [
        small(1000 * n).assign(segment=name, line="other", origin=lambda f: f["origin"] + 3)
        for n, name in enumerate(AWKWARD, 1)
    ]
    folder = tmp_path_factory.mktemp("book")
    project = publish(folder, pd.concat([industry, *others]), ["2006Q4", "2007Q4"], ["", JUDGEMENT])
    return project, pack_of(project)


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    """A first valuation with no paid losses and no premium."""
    project = publish(tmp_path_factory.mktemp("bare"), long_table(reported=REPORTED))
    return project, pack_of(project)
