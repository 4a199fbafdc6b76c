"""Errors and unsaved formulas, in each format of workbook, and workbooks that count from 1904."""

import io
import struct
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt

from reserving.core.errors import DataRefused
from tests.paths import DATA
from tests.reserving.readers.support import read
from tests.reserving.readers.workbooks.book import (
    PAID,
    YEARS,
    as_csv,
    block,
    cells,
    found,
    link_ratios,
    warnings,
)

FORMULA, ERROR = "=1+1", "#REF!"


def xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Paid"
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def xlsx_with_zeros(rows, result=0):
    """XlsxWriter stores 0 as the result of a formula, unless it is given one."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("Paid")
        for (down, along), value in _cells(rows):
            if value in (FORMULA, ERROR):
                sheet.write_formula(down, along, FORMULA, None, ERROR if value == ERROR else result)
            else:
                sheet.write(down, along, value)
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Paid")
    for (down, along), value in _cells(rows):
        if value == ERROR:
            sheet.row(down).set_cell_error(along, 0x17)
        else:
            sheet.write(down, along, xlwt.Formula("1+1") if value == FORMULA else value)
    book.save(file)
    return file.getvalue()


def ods(rows):
    def cell(value):
        if value == FORMULA:
            return '<table:table-cell table:formula="of:=1+1"/>'
        kind = 'office:value-type="string"'
        if value == ERROR:
            kind += ' office:string-value="" table:formula="of:=#REF!"'
        elif not isinstance(value, str):
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Paid">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return _zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def xlsb(rows):
    def record(kind, content=b""):
        start = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return start + bytes([len(content)]) + content

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows), 0, 9)) + record(145)
    for down, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", down))
        for along, value in enumerate(row):
            place = struct.pack("<I4x", along)
            if value == ERROR:
                sheet += record(3, place + b"\x17")
            elif isinstance(value, str):
                sheet += record(6, place + text(value))
            else:
                sheet += record(5, place + struct.pack("<d", value))
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Paid"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    return _zipped(
        {
            "xl/workbook.bin": record(131) + listed + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": link,
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def _zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def _cells(rows):
    return [((r, c), value) for r, row in enumerate(rows) for c, value in enumerate(row)]


def with_diagonal(value):
    return block([[*row[:-1], value] for row in PAID])


@pytest.mark.parametrize("save", [xlsx, xlsx_with_zeros, xls, ods])
def test_a_diagonal_of_unsaved_formulas_is_refused(save):
    with pytest.raises(DataRefused, match=r"sheet Paid: .* E2, D3, C4, B5\. Open .* save it"):
        read({"a": save(with_diagonal(FORMULA))})


@pytest.mark.parametrize("save", [xlsx, xlsx_with_zeros, xls, ods, xlsb])
def test_errors_are_refused(save):
    assert found(read({"a": save(block())})) == cells()
    with pytest.raises(DataRefused, match=r"errors in E2 \(#REF!\), D3 .* Correct the formulas"):
        read({"a": save(with_diagonal(ERROR))})


def test_a_formula_with_its_result_is_read():
    rows = block([*PAID[:3], [FORMULA]])
    assert found(read({"a": xlsx_with_zeros(rows, 520)})) == cells()


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (block(top=[12, FORMULA, FORMULA, FORMULA]), "C1"),
        (block(side=[2020, FORMULA, FORMULA, FORMULA]), "A3"),
        (block(top=[FORMULA] * 4, side=[FORMULA] * 4), "B1"),
        (block([[FORMULA] * len(row) for row in PAID]), "B2"),
        (block([[*row, ERROR][:4] for row in PAID]), "E3"),
        ([["AY", "Premium", 12, 24], [2022, FORMULA, 1, 2], [2023, 9, 3]], "B2"),
        ([["AY", "Age", "Paid"], [2022, 12, 5], [2022, 24, FORMULA], [2023, 12, 6]], "C3"),
        ([["AY", "Age", "Paid"], [2022, 12, 5], [2022, 24, "#N/A"], [2023, 12, 6]], "C3"),
    ],
)
def test_lost_labels_premium_and_rows_of_a_long_table(rows, cell):
    with pytest.raises(DataRefused, match=f"(values|errors) in {cell}"):
        read({"a": xlsx(rows)})


def test_an_error_in_schedule_p():
    rows = [line.split(",") for line in (DATA / "schedule_p_2007.csv").read_text().splitlines()]
    last = max(at for at, row in enumerate(rows) if "2007" in row[0] and "XXX" in row)
    rows[last][10] = ERROR
    with pytest.raises(DataRefused, match=f"errors in K{last + 1}"):
        read({"a": xlsx(rows)})


@pytest.mark.parametrize(
    "rows",
    [
        block([[*row, *["#N/A"] * 3][:4] for row in PAID]),
        [*block(), ["Total", FORMULA, FORMULA], ["Factors"], *block([["#DIV/0!"], *link_ratios()])],
    ],
)
def test_lost_cells_outside_the_data_do_no_harm(rows):
    result = read({"a": xlsx(rows)})
    assert (found(result), warnings(result)) == (cells(), [])


def test_a_diagonal_of_errors_saved_as_text_is_refused():
    with pytest.raises(DataRefused, match="errors in E2"):
        read({"paid.csv": as_csv(with_diagonal("#N/A"))})


@pytest.mark.parametrize("formatted", [False, True])
@pytest.mark.parametrize("wide", [False, True])
def test_a_1904_workbook(formatted, wide):
    def serial(year, month, day):
        return (date(year, month, day) - date(1904, 1, 1)).days

    rows = [["Origin", "Valuation date", "Paid"]] + [
        [serial(year, 1, 1), serial(year + lag, 12, 31), amount]
        for year, row in zip(YEARS, PAID, strict=True)
        for lag, amount in enumerate(row)
    ]
    if wide:
        by_year = [[""] * n + row for n, row in enumerate(PAID)]
        rows = block(by_year, top=[serial(year, 12, 31) for year in YEARS])
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": True}) as book:
        sheet, day = book.add_worksheet("Paid"), book.add_format({"num_format": "yyyy-mm-dd"})
        for (down, along), value in _cells(rows):
            is_date = formatted and isinstance(value, int) and value > 40_000
            sheet.write(down, along, value, day if is_date else None)
    assert found(read({"a": file.getvalue()})) == cells()
    assert found(read({"paid.csv": as_csv(rows)}, "data.date_system = 1904")) == cells()
