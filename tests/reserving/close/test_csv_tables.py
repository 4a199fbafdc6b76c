from datetime import date

import pytest

from reserving.assumptions import Assumptions
from reserving.assumptions.csv_tables import with_csv_tables
from reserving.core.errors import UsageError

RATES = {"currency": {"reporting": "USD", "rates": "table.csv"}}


def read(folder, document, text):
    (folder / "table.csv").write_text(text, encoding="utf-8-sig")
    expanded, files = with_csv_tables(document, folder)
    assert [file.name for file in files] == ["table.csv"]
    return Assumptions(expanded)


@pytest.mark.parametrize(
    "text",
    [
        "date,currency,rate\n2023-12-31,EUR,1.1\n2024-12-31,EUR,1.04\n2024-12-31,GBP,1.25\n",
        "Currency,Date,Rate\neur,2023Q4,1.1\nEUR,2024Q4,1.04\n\nGBP,2024Q4,1.25\n",
        "date,EUR,GBP\n2023-12-31,1.1,\n2024-12-31,1.04,1.25\n",
        "date;EUR;GBP\r\n2023-12-31;1,1\r\n2024-12-31;1,04;1,25\r\n",
        "currency,2023-12-31,2024-12-31\nEUR,1.1,1.04\nGBP,,1.25\n",
    ],
)
def test_rates_read_the_same_in_any_layout(tmp_path, text):
    assert read(tmp_path, RATES, text).shared.currency.rates == {
        date(2023, 12, 31): {"EUR": 1.1},
        date(2024, 12, 31): {"EUR": 1.04, "GBP": 1.25},
    }


def test_each_row_is_one_table_of_a_list(tmp_path):
    text = (
        "name,Reserving class,origin,valuation_date,gross,ceded,reason\n"
        '2024,007,2024,2024-12-31,400,,"Hail, in December"\n'
    )
    (found,) = read(tmp_path, {"adjustments": "table.csv"}, text).shared.adjustments
    assert (found.name, found.reserving_class, found.origin) == ("2024", "007", "2024")
    assert (found.gross, found.ceded, found.reason) == (400, None, "Hail, in December")


def test_tables_by_name_take_dotted_headings_under_a_segment_pattern(tmp_path):
    document = {"segments": {"Motor": {"selection": {"origins": "table.csv"}}}}
    text = "origin,ultimate,weights.paid_bf\n2023,900,\n2024,,1\n"
    origins = read(tmp_path, document, text).for_segment("Motor").selection.origins
    assert (origins["2023"].ultimate, origins["2024"].weights) == (900, {"paid_bf": 1})


def test_values_by_one_key(tmp_path):
    found = read(tmp_path, {"ulae": {"paid": "table.csv"}}, "year,paid\n2023,10\n2024,12.5\n")
    assert found.shared.ulae.paid == {2023: 10, 2024: 12.5}


def test_text_that_only_looks_like_a_file_is_left_alone(tmp_path):
    document = {"tail": {"reason": "see tails.csv"}, "covers": {"a": {"segments": "b.csv"}}}
    assert with_csv_tables(document, tmp_path) == (document, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d,c,r\n2024-12-31,EUR,1.1\n2024-12-31,EUR,1.2\n", "line 3 gives 2024-12-31, EUR again"),
        ("d,c,r\n2024-12-31,EUR,high\n", "line 2: 'high' is not a number"),
        ("d,c,r\n2024-12-31,EUR,1,04\n", "line 2 has more cells"),
        ("d,c,r\n,EUR,1.04\n", "line 2 has no d"),
        ("2024-12-31,EUR,1.04\n", "row of headings"),
        ("", "is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(UsageError, match=f"table.csv.*{message}"):
        read(tmp_path, RATES, text)


def test_a_file_must_be_in_the_project(tmp_path):
    (tmp_path / "rates.csv").write_text("date,EUR\n2024-12-31,1.04\n")
    (project := tmp_path / "project").mkdir()
    for name, message in (("../rates.csv", "is outside"), ("rates.csv", "no such file")):
        with pytest.raises(UsageError, match=message):
            with_csv_tables({"currency": {"rates": name}}, project)
