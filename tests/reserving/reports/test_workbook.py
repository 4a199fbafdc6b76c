"""The workbook, the figures behind it, and where packs are written."""

import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

from reserveflow import sql
from reserving.reports.content.figures import Figures
from reserving.reports.content.roll_forward import roll_forward
from reserving.reports.content.story.attention import attention
from reserving.reports.content.story.narrative import story
from reserving.reports.content.story.notes import notes
from reserving.reports.workbook import sheets as workbook
from reserving.reports.workbook import spreadsheet
from tests.helpers import PLAIN, long_table
from tests.paths import DATA, ROOT
from tests.reserving.reports.support import (
    AWKWARD,
    REPORTED,
    edited,
    pack_of,
    publish,
    sheet_rows,
    small,
)
from warehouse.packs.report_data import report_data
from warehouse.store.versions import find_version

pytestmark = pytest.mark.xdist_group("reports")


def latest(project, *patterns):
    return report_data(project, find_version(project, None).run_id, patterns)


@pytest.mark.parametrize(
    ("sheet", "heading", "source"),
    [
        ("Segments", "Unpaid", "sum(unpaid) FROM reserves WHERE true"),
        ("Reserves", "Ultimate", "sum(ultimate) FROM reserves WHERE true"),
        ("Movement", "Experience", "sum(amount) FROM movements WHERE driver = 'experience'"),
        ("Cash flows", "Present value", "sum(present_value) FROM cashflows WHERE true"),
        ("Cash flows", "Year 1", "sum(amount) FROM cashflows WHERE year(period_end) = 2008"),
    ],
)
def test_totals_tie_to_their_rows_and_to_sql(book, sheet, heading, source):
    query = f"SELECT {source} AND valuation_date = '2007-12-31'"
    expected = sql(query, project=book[0].root).iloc[0, 0]
    rows, totals = sheet_rows(book[1].workbook, sheet)
    assert (totals[heading], rows[heading].sum()) == pytest.approx((expected,) * 2, rel=1e-12)


def test_each_movement_row_adds_across_and_triangles_are_the_data(book):
    rows = sheet_rows(book[1].workbook, "Movement")[0].iloc[:, 2:].astype(float)
    assert rows.iloc[:, :-1].sum(axis=1).tolist() == pytest.approx(rows["Ultimate"].tolist())
    rows = sheet_rows(book[1].workbook, "Triangles")[0].set_index(
        ["Segment", "Measure", "Accident year"]
    )
    assert rows.loc[AWKWARD[0], "reported", "2005"].dropna().tolist() == [170e3, 190e3, 195e3]


def test_an_origin_with_a_tail_of_its_own_has_rows_of_its_own(book):
    rows = sheet_rows(book[1].workbook, "Factors")[0].set_index(["Segment", "Measure", "Factor"])
    paid = rows.sort_index().loc["industry", "paid"]
    assert paid.loc["Selected for 1998", "Tail"] == 1.25 != paid.loc["Selected", "Tail"]
    assert paid["Tail"].count() == 3


def test_sheets_are_formatted_and_hold_no_formula_but_totals(book):
    sheets = openpyxl.load_workbook(book[1].workbook)
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
    assert {cell.value[:9] for cell in cells if cell.data_type == "f"} == {"=SUBTOTAL"}
    assert {*AWKWARD, "=A late claim"} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert {s.title for s in sheets if not s.freeze_panes} == {"Summary", "Methods"}
    assert "General" not in {c.number_format for c in cells if isinstance(c.value, float)}


def test_a_sheet_says_what_it_leaves_out(book, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_TRIANGLE_CELLS", 66)
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 30)
    with latest(book[0]) as published:
        figures = Figures(published)
        workbook.write_workbook(figures, attention(figures), tmp_path / "cut.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "cut.xlsx")
    assert "largest 2 of 7 segments" in sheets["Triangles"]["A3"].value
    assert "first 30 of 34 rows" in sheets["Reserves"]["A3"].value


def test_a_range_is_shown_only_for_a_total_that_was_modelled(book):
    query = (
        "FROM rollup_ranges WHERE name = 'other' AND horizon = 'ultimate' AND model = 'selected'"
    )
    line = sql(f"{query} ORDER BY valuation_date", project=book[0].root).iloc[-1]
    with latest(book[0], *AWKWARD) as published:
        assert Figures(published).range["p95"] == line["p95"]
    with latest(book[0], *AWKWARD[:2]) as published:
        assert Figures(published).range is None


def test_attention_goes_to_the_surprise_and_totals_say_what_they_cover(tmp_path):
    steady = long_table(
        paid=[[100, 150, 165, 165, 165][: 5 - n] for n in range(5)], premium=300
    ).assign(segment="steady")
    shocked = steady.assign(segment="shocked")
    shocked.loc[(shocked["origin"] == 2004) & (shocked["age_months"] == 24), "paid"] = 400
    unpaid = long_table(2002, reported=REPORTED).assign(segment="no paid")
    project = publish(tmp_path, pd.concat([steady, shocked, unpaid]), ["2004Q4", "2005Q4"])
    with latest(project) as published:
        figures = Figures(published)
        flagged = attention(figures)
        assert flagged.index[0] == "shocked"
        assert "steady" not in flagged.index
        assert "have risen" in story(figures)[0]
        assert "For 4 accident years with no paid losses the reserve is IBNR" in notes(figures)[0]
        names, amounts = zip(*roll_forward(figures), strict=True)
        assert names[0].startswith("Ultimate")
        assert sum(amounts[:-1]) == pytest.approx(amounts[-1])


def test_a_chain_ladder_that_breaks_down_counts_for_no_more_than_the_ultimate(tmp_path):
    data = long_table(paid=[[1, 100], [50]], reported=[[100, 100], [100]])
    config = PLAIN.replace("paid_chain", "reported_chain")
    with latest(publish(tmp_path, data, config=config)) as published:
        found = attention(Figures(published)).loc["all"]
    assert found["amount"] == 200
    assert "chain ladders are 4,900" in found["reasons"][0]


def test_schedule_p_prior_rows_are_beside_the_totals(tmp_path):
    project = publish(tmp_path, DATA / "schedule_p_2007.csv")
    held = sql("SELECT sum(carried_reserve) FROM prior_rows", project=tmp_path).iloc[0, 0]
    assert held > 0
    assert f"Prior rows add {held:,.0f}" in pack_of(project).page.read_text()


def test_an_extract_has_a_safe_folder_and_leaves_the_whole_pack(cli, book):
    project, whole = book
    before = whole.page.read_bytes()
    cli("report", "2007Q4/v1", segment=AWKWARD[2], project=project.root)
    (folder,) = (whole.page.parent / "segments").iterdir()
    assert folder.name.startswith("up-and-out-")
    assert set(sheet_rows(folder / "workbook.xlsx", "Reserves")[0]["Segment"]) == {AWKWARD[2]}
    assert whole.page.read_bytes() == before
    assert "industry" in cli("report", segment="industy", project=project.root, code=2).err


def test_an_edited_workbook_is_never_replaced_and_report_needs_no_prefect(tmp_path):
    project = publish(tmp_path, small())
    first = pack_of(project).workbook
    assert pack_of(project).workbook == first
    mine = edited(first, first, ("all", "12", {"Paid factor": 2})).read_bytes()
    script = (
        "import atexit, sys; from reserveflow.cli import main; "
        "heavy = {'prefect', 'great_expectations'}; "
        "atexit.register(lambda: print(heavy & set(sys.modules))); main()"
    )
    command = [sys.executable, "-c", script, "report", "--project", tmp_path]
    out = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "workbook-2.xlsx" in out
    assert out.endswith("set()\n")
    assert first.read_bytes() == mine
