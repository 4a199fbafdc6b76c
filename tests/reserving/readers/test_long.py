import io
from datetime import date

import pandas as pd
import pytest
import xlwt

from reserving.core.errors import DataRefused, UsageError
from reserving.readers import data_files
from tests.paths import CLRD, PEER_DATA
from tests.reserving.readers.support import (
    SMALL,
    SMALL_PAID,
    figures,
    notes,
    read,
    segments,
    triangle,
)

FRAME = pd.read_csv(io.StringIO(SMALL))


@pytest.fixture(scope="module")
def cas():
    return pd.read_csv(CLRD)


def test_the_cas_database_gives_every_segment_with_incurred_as_carried(cas):
    data = read(CLRD).value
    assert (len(data.segments), len(data.cells)) == (779, len(cas))
    assert data.cells["carried"].sum() == cas["IncurLoss"].sum()
    assert data.cells["reported"].sum() == (cas["IncurLoss"] - cas["BulkLoss"]).sum()
    assert data.cells["premium"].sum() == cas["EarnedPremNet"].sum()
    assert data.cells.query("segment == '86/wkcomp'").iloc[0][["paid", "row"]].tolist() == [
        70571,
        2,
    ]
    described = data.segments.set_index("segment").loc["86/wkcomp"]
    described = described[["company", "line", "origin_months", "basis"]]
    assert described.tolist() == ["Allstate Ins Co Grp", "wkcomp", 12, "accident"]


@pytest.mark.parametrize(("suffix", "line"), [("F2", "medmal"), ("h1", "othliab")])
def test_a_cas_file_for_one_line_takes_the_line_from_its_suffix(cas, suffix, line):
    own = cas[cas["LOB"] == line].head(55)
    renamed = own.drop(columns="LOB").rename(
        columns={c: f"{c}_{suffix}" for c in own.columns[5:11]}
    )
    pd.testing.assert_frame_equal(figures(read(renamed.to_csv(index=False))), figures(read(own)))


def test_nothing_after_the_valuation_date_is_looked_at(cas):
    own = cas.head(110).astype("str")
    changed = own.copy()
    later = own["DevelopmentYear"] > "1993"
    changed.loc[later, ["CumPaidLoss", "BulkLoss", "GRCODE"]] = ["1,5", "rubbish", "999"]
    results = [read(f.to_csv(index=False), as_of="1993Q4") for f in (own, changed, own[~later])]
    assert len({result.fingerprint for result in results}) == 1
    assert results[0].tables["findings"].equals(results[1].tables["findings"])


@pytest.mark.parametrize(
    ("name", "cells"),
    [("raa", 55), ("genins", 55), ("mw2008", 45), ("quarterly", 276)],
)
def test_the_peers_samples(name, cells):
    peer = pd.read_csv(PEER_DATA / f"{name}.csv")
    found = read(PEER_DATA / f"{name}.csv", 'data.measure = "paid"').value
    last = peer[peer["development"] == peer["development"].max()]
    assert len(found.cells) == cells
    assert found.cells.groupby("origin")["paid"].last().sum() == last.iloc[:, -1].sum()
    assert found.valuation_date.month == (3 if name == "quarterly" else 12)


@pytest.mark.parametrize(
    "header",
    [
        "Accident Year,Age (months),Cumulative Paid Losses",
        "AY,DEV,CUMPAIDLOSS",
        "year,maturity,Paid ($)",
    ],
)
def test_other_names_for_the_columns(header):
    assert triangle(read(SMALL.replace("origin,age_months,paid", header))) == SMALL_PAID


def test_a_mapping_covers_other_names_and_the_refusal_points_to_it():
    text = SMALL.replace("origin,age_months,paid", "Vuosi,Ika,Maksettu")
    with pytest.raises(DataRefused, match=r"data.csv, row 1.*'Vuosi'.*data.columns.origin"):
        read(text)
    mapping = (
        '[data.files."*.CSV".columns]\norigin = "vuosi"\nage_months = "Ika"\npaid = "Maksettu"'
    )
    assert triangle(read(text, mapping)) == SMALL_PAID


@pytest.mark.parametrize(
    ("columns", "reported", "carried"),
    [
        ({"incurred": 90}, 90, None),
        ({"incurred": 90, "bulk": 20}, 70, 90),
        ({"incurred": 90, "IBNR": 20}, 90, None),
        ({"Case Reserves": 15}, 65, None),
    ],
)
def test_what_incurred_means(columns, reported, carried):
    result = read(pd.DataFrame([{"origin": 2001, "age": 12, "paid": 50, **columns}]))
    assert triangle(result, "reported") == {"2001-01": {12: reported}}
    assert triangle(result, "carried") == ({"2001-01": {12: carried}} if carried else {})


def test_two_columns_for_one_measure_need_a_choice():
    with pytest.raises(DataRefused, match=r"data\.columns\.reported"):
        read(FRAME.assign(incurred=2000, reported=5))


def test_several_columns_make_a_segment_whatever_their_order_or_case():
    frame = pd.concat(FRAME.assign(State=s, Line="Auto", Company="Acme") for s in ("NY", "TX"))
    frame.iloc[-1, -1] = " ACME"
    result = read(frame)
    assert segments(result) == ["Acme/Auto/NY", "Acme/Auto/TX"]
    assert triangle(result, segment="Acme/Auto/TX") == SMALL_PAID


def test_an_unknown_column_names_segments_only_if_cells_repeat_without_it():
    result = read(pd.concat(FRAME.assign(Book=name) for name in ("old", "new")))
    assert segments(result) == ["new", "old"]
    assert "'Book'" in notes(result, "segments_inferred")
    by_line = pd.concat(FRAME.assign(segment="US", line=name) for name in ("auto", "home"))
    assert segments(read(by_line)) == ["US/auto", "US/home"]
    assert segments(read(FRAME.assign(Remark=["ok", "checked"] * 3))) == ["all"]


def test_a_column_may_name_each_rows_measure():
    frame = FRAME.assign(reported=2000).melt(["origin", "age_months"], var_name="measure")
    assert figures(read(frame)).equals(figures(read(FRAME.assign(reported=2000))))


INCREMENTS = SMALL.replace("1500", "500").replace("1650", "150").replace("1700", "600")


def test_increments_are_never_taken_for_cumulative_amounts():
    with pytest.raises(DataRefused, match="cumulative = false"):
        read(INCREMENTS)
    assert triangle(read(INCREMENTS, "data.cumulative = false")) == SMALL_PAID
    assert triangle(read(INCREMENTS.replace("paid", "incremental_paid"))) == SMALL_PAID
    assert "cumulative" in notes(read(SMALL), "cumulative_inferred")


def test_a_payment_year_does_not_make_amounts_incremental():
    frame = FRAME.assign(payment_year=FRAME["origin"] + FRAME["age_months"] // 12 - 1)
    assert triangle(read(frame.drop(columns="age_months"))) == SMALL_PAID


def test_a_case_reserve_beside_increments_is_a_balance():
    frame = pd.read_csv(io.StringIO(INCREMENTS)).assign(case=[900, 400, 100, 800, 300, 700])
    reported = triangle(read(frame, "data.cumulative = false"), "reported")
    assert reported["2001-01"] == {12: 1900, 24: 1900, 36: 1750}


def test_totals_notes_and_repeated_headers_are_left_out():
    lines = SMALL.splitlines()
    text = "\n".join(
        ["Acme", "", *lines[:4], "", lines[0], *lines[4:], "Total,,8150", "Source: us"]
    )
    result = read(text)
    assert triangle(result) == SMALL_PAID
    assert result.value.cells["row"].tolist() == [4, 5, 6, 9, 10, 11]
    assert "totals" in notes(result, "rows_skipped")


def test_every_kind_of_file_gives_the_same_cells():
    rows = [FRAME.columns.tolist(), *FRAME.to_numpy().tolist()]
    old, saved = xlwt.Workbook(), io.BytesIO()
    sheet = old.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    old.save(saved)
    dated = FRAME.assign(origin=[date(year, 1, 1) for year in FRAME["origin"]])
    files = {
        "a.xlsx": {"Notes": [["Prepared in March"]], "Data": rows},
        "b.xlsx": {"Data": [rows[0], *dated.to_numpy().tolist()]},
        "a.xls": saved.getvalue(),
        "a.tsv": SMALL.replace(",", "\t"),
        "a.parquet": FRAME.set_index(["origin", "age_months"]),
        "b.parquet": dated.astype({"origin": "datetime64[s]"}),
        "c.parquet": FRAME.assign(origin=pd.PeriodIndex(FRAME["origin"].astype("str"), freq="Y")),
    }
    for name, content in files.items():
        assert triangle(read({name: content})) == SMALL_PAID, name


def test_lock_files_and_hidden_files_are_not_data(tmp_path):
    for name in ("~$book.xlsx", ".~lock.book.xlsx#", "._book.xlsx", "book.XLSX", "notes.docx"):
        (tmp_path / name).touch()
    assert [path.name for path in data_files(tmp_path)] == ["book.XLSX"]


def test_a_misspelt_setting_is_refused_with_a_suggestion():
    with pytest.raises(UsageError, match="Did you mean 'cumulative'"):
        read(SMALL, '[data.files."*"]\ncumulativ = true')
