"""Rows that leave by CSV, a workbook or Parquet keep their text, and none of it is run."""

import csv
import io
import sys
from datetime import datetime

import openpyxl
import pyarrow.parquet as pq
import pytest

from reserveflow.console.rows import print_rows

pytestmark = pytest.mark.xdist_group("operations")

TEXTS = ["=1+1", "007", "Zürich 東京", "<r>a</r>", "{=A1}", "http://example.invalid"]
QUERY = (
    f"SELECT unnest({TEXTS}) AS name, -1.5::DOUBLE AS amount, DATE '2007-12-31' AS day, "
    "12345678901234567 AS id, NULL AS nothing"
)


def printed(monkeypatch, rows, is_terminal):
    """The bytes of a CSV on a stream like Windows': cp1252, with each line feed made a pair."""
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stdout", stream)
    print_rows(["name", "amount"], rows, "csv")
    return stream.detach().getvalue()


def test_csv_is_exact_utf8(monkeypatch):
    rows = [[text, "1"] for text in (*TEXTS, "a\nb", "a\rb", "\x1b[2J")]
    text = printed(monkeypatch, rows, is_terminal=False).decode()
    assert list(csv.reader(io.StringIO(text, newline="")))[1:] == rows


def test_a_terminal_gets_no_control_codes(monkeypatch):
    shown = printed(monkeypatch, [["\x1b[2J\x9b", 1]], is_terminal=True)
    assert shown.splitlines()[1] == rb"\x1b[2J\x9b,1"


@pytest.mark.parametrize(
    ("value", "warns"),
    [
        ("=A1", True),
        (" +cmd", True),
        ("-2+3", True),
        ("@SUM(1)", True),
        ("-2.5", False),
        (-2, False),
    ],
)
def test_a_formula_is_warned_of(capsys, value, warns):
    print_rows(["name"], [[value]], "csv")
    assert ("--output" in capsys.readouterr().err) == warns


@pytest.mark.flow
def test_output_keeps_text_as_text(cli, one_year, tmp_path):
    for name in ("rows.xlsx", "rows.parquet"):
        assert "Saved 6 rows" in cli("sql", QUERY, output=tmp_path / name, project=one_year).out
    sheet = openpyxl.load_workbook(tmp_path / "rows.xlsx").active
    assert [(c.value, c.data_type, c.hyperlink) for c in sheet["A"][1:]] == [
        (text, "s", None) for text in TEXTS
    ]
    assert [c.value for c in sheet[2][1:]] == [
        -1.5,
        datetime(2007, 12, 31),
        "12345678901234567",
        None,
    ]
    assert pq.read_table(tmp_path / "rows.parquet")["name"].to_pylist() == TEXTS


@pytest.mark.flow
def test_output_that_would_lose_something_is_refused(cli, one_year, tmp_path):
    for query, path, message in (
        (QUERY, tmp_path / "rows.xls", ".xlsx, .parquet"),
        (QUERY, one_year / "store" / "format.json", "inside the project's store"),
        ("SELECT repeat('x', 40000)", tmp_path / "rows.xlsx", "Row 1, column 1"),
        ("SELECT INTERVAL 1 DAY AS lag", tmp_path / "rows.parquet", "lag is an interval"),
    ):
        assert message in cli("sql", query, output=path, project=one_year, code=2).err
    assert not any(tmp_path.iterdir())
