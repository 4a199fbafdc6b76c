"""Publishing reviews without Prefect, and reading their packs."""

import openpyxl
import pandas as pd

from reserving.assumptions.listing import listing
from reserving.core.results import Tables
from reserving.reports.workbook.spreadsheet import HEADER_ROW
from tests.helpers import long_table, review
from warehouse.database.refresh import refresh
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import write_pack
from warehouse.store import results
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord
from warehouse.store.versions import find_version

AWKWARD = (
    '=HYPERLINK("x","y")',
    "</script><script>document.title='run'</script><img src=x>",
    "../../up/and:out",
    "a*",
    "a[1] \N{LATIN SMALL LETTER E WITH ACUTE}",
    "<r>rich</r>",
)
PAID = [[100, 150, 170, 175], [110, 170, 185], [120, 175], [130]]
REPORTED = [[160, 180, 182, 183], [170, 190, 195], [185, 200], [190]]


def small(scale=1.0):
    frame = long_table(paid=PAID, reported=REPORTED, premium=300)
    return frame.assign(**{name: frame[name] * scale for name in ("paid", "reported", "premium")})


def publish(folder, data, dates=(None,), config=""):
    """Publish each date in turn. `data` and the TOML `config` may be lists, with one for each."""
    project, prior, earlier = Project.at(folder), None, []
    configs = [config] * len(dates) if isinstance(config, str) else config
    tables_of_data = data if isinstance(data, list) else [data] * len(dates)
    with project.writing():
        for day, text, own in zip(dates, configs, tables_of_data, strict=True):
            prior = review(own, text, day, prior)
            tables, stated = Tables(), prior.assumptions
            tables.extend(prior.tables())
            tables.add("prior_rows", prior["cells"].extras.get("prior_rows", []))
            tables.add("assumptions", listing(stated))
            record = RunRecord([], stated.document, stated.name, None, prior_runs=earlier)
            record.valuation_date = prior["cells"].valuation_date.isoformat()
            record.save(project)
            results.publish(project, record, record.run_id, tables.collect(), prior["selection"])
            earlier = [record.run_id]
        refresh(project)
    return project


def pack_of(project, *patterns):
    with report_data(project, find_version(project, None).run_id, patterns) as published:
        return write_pack(project, published)


def sheet_rows(path, name):
    """A sheet's table, and the totals above it."""
    cells = list(openpyxl.load_workbook(path, data_only=True)[name].values)
    headings = cells[HEADER_ROW]
    totals = dict(zip(headings, cells[HEADER_ROW - 1], strict=True))
    return pd.DataFrame(cells[HEADER_ROW + 1 :], columns=headings), totals


def edited(source, target, *changes):
    """A copy with cells changed, each given as (segment, age or origin, {heading: value})."""
    book = openpyxl.load_workbook(source)
    rows = list(book["Selections"].iter_rows(min_row=HEADER_ROW + 1))
    headings = [cell.value for cell in rows[0]]
    for segment, place, values in changes:
        found = (row for row in rows if (row[0].value, row[2].value) == (segment, place))
        row = rows[0] if segment is None else next(found)
        for heading, value in values.items():
            row[headings.index(heading)].value = value
    book.save(target)
    return target


def visit(browser, path):
    """The page, offline. `troubles` gathers its errors and its requests for anything else."""
    page = browser.new_context(offline=True, viewport={"width": 1280, "height": 800}).new_page()
    page.troubles = []
    page.on("request", lambda r: r.url == path.as_uri() or page.troubles.append(r.url))
    page.on("console", lambda m: m.type == "error" and page.troubles.append(m.text))
    page.on("pageerror", lambda error: page.troubles.append(str(error)))
    page.goto(path.as_uri())
    settle(page)
    return page


def settle(page):
    page.wait_for_selector("body[aria-busy=false]", timeout=90_000)
