import pandas as pd
import pytest

from reserving.core.errors import DataNotReady, DataRefused
from tests.paths import PEER_DATA
from tests.reserving.readers.support import figures, notes, read, triangle

HEADER = "claim_id,loss_date,report_date,transaction_date,close_date,paid,reserve change\n"
EARLY = """A,2019-11-05,2020-01-10,2020-01-10,2020-03-01,0,100
A,2019-11-05,2020-01-10,2020-03-01,2020-03-01,80,-100
B,2019-12-24,2019-12-30,2019-12-30,,10,50
"""
LATE = """B,2019-12-24,2019-12-30,2021-06-15,,20,-20
C,2021-02-02,2021-03-03,2021-12-20,,5,5
"""
CLAIMS = HEADER + EARLY + LATE


@pytest.mark.parametrize(("origins", "step"), [("y", "y"), ("q", "m")])
def test_prism_adds_up_as_the_peer_does(origins, step):
    months = {"y": 12, "s": 6, "q": 3, "m": 1}
    config = f"[data]\norigin_months = {months[origins]}\ndevelopment_months = {months[step]}\n"
    ours = read(PEER_DATA / "prism.csv", config + "columns.segment = []").value.cells
    peer = pd.read_csv(PEER_DATA / f"prism_o{origins}d{step}.csv").sort_values("development")
    totals = peer[["Paid", "reportedCount"]].fillna(0).groupby(peer["origin"]).cumsum()
    keys = [ours[name].dt.strftime("%Y-%m") for name in ("origin", "valuation_date")]
    found = ours.set_index(keys).loc[list(zip(peer["origin"], peer["development"], strict=True))]
    assert found[["paid", "reported_count"]].to_numpy() == pytest.approx(totals.to_numpy())


def test_cells_are_dense_and_claims_are_counted_once():
    result = read(CLAIMS)
    quiet = {"2020-01": {12: 0, 24: 0}}
    assert triangle(result) == {"2019-01": {12: 10, 24: 90, 36: 110}, **quiet, "2021-01": {12: 5}}
    assert triangle(result, "reported")["2019-01"] == {12: 60, 24: 140, 36: 140}
    assert triangle(result, "reported_count")["2019-01"] == {12: 1, 24: 2, 36: 2}
    assert triangle(result, "closed_count")["2019-01"] == {12: 0, 24: 1, 36: 1}


def test_periods_end_at_the_valuation_date_and_nothing_later_is_seen():
    result = read(CLAIMS, as_of="2020-02-29")
    assert triangle(result) == {"2019-01": {2: 0, 14: 10}}
    assert triangle(result, "closed_count") == {"2019-01": {2: 0, 14: 0}}


def test_report_basis_and_fiscal_years():
    by_report = read(CLAIMS, 'data.basis = "report"')
    assert triangle(by_report)["2020-01"] == {12: 80, 24: 80}
    assert by_report.value.segments["basis"].tolist() == ["report"]
    assert triangle(read(CLAIMS, "data.year_end_month = 6", "2021Q2"))["2019-07"] == {
        12: 90,
        24: 110,
    }


def test_new_transactions_or_a_new_full_history_beside_an_earlier_file():
    whole = figures(read(CLAIMS))
    for newer in (HEADER + LATE, CLAIMS):
        assert figures(read({"old.csv": HEADER + EARLY, "new.csv": newer})).equals(whole)
    restated = read({"old.csv": HEADER + EARLY.replace(",80,", ",85,"), "new.csv": CLAIMS})
    assert figures(restated).equals(whole)
    assert "2020-03" in notes(restated, "restated_between_files")


def test_one_backdated_payment_does_not_replace_the_history():
    late = HEADER + "D,2019-01-01,2019-01-01,2019-12-01,,1,0\n" + LATE
    with pytest.raises(DataRefused, match=r"new\.csv.*overlap those of old\.csv"):
        read({"old.csv": HEADER + EARLY, "new.csv": late})


def test_an_extract_that_stops_early_is_not_ready_unless_the_book_is_that_quiet():
    assert "complete to 2022-06-30" in notes(read(CLAIMS, as_of="2022Q2"), "extract_ends_early")
    with pytest.raises(DataNotReady):
        read(CLAIMS, as_of="2024Q4")
    assert triangle(read(CLAIMS, "data.valuation_date = 2024-12-31"))["2021-01"][48] == 5


def test_a_year_with_premium_and_no_claims_yet_is_zero():
    files = {"claims.csv": HEADER + EARLY, "premium.csv": "origin,premium\n2019,500\n2020,600\n"}
    cells = read(files, as_of="2020Q1").value.cells
    assert cells.iloc[-1][["age_months", "paid", "premium"]].tolist() == [3, 0, 600]


def test_loss_runs_say_whether_amounts_are_to_date():
    text = "claim,loss date,as of,paid\n"
    text += "A,2020-03-04,2020Q4,5\nA,2020-03-04,2021Q4,7\nB,2020-05-06,2021Q4,1\n"
    with pytest.raises(DataRefused, match=r"data\.cumulative"):
        read(text)
    assert triangle(read(text.replace("paid", "paid to date"))) == {"2020-01": {12: 5, 24: 8}}


def test_a_column_may_give_each_transactions_type():
    text = "loss date,transaction date,type,amount\n2020-03-04,2020-12-01,Payment,5\n"
    text += "2020-03-04,2020-04-01,Reserve,7\n"
    assert triangle(read(text), "reported") == {"2020-01": {12: 12}}
    with pytest.raises(DataRefused, match="row 3: 'Recovery'"):
        read(text.replace("Reserve", "Recovery"))


def test_a_large_file_reads_the_same_whichever_parser_it_needs():
    text = "".join((PEER_DATA / "prism.csv").read_text().splitlines(True)[:3000])
    assert figures(read(text + "End of report\n")).equals(figures(read(text)))


def test_a_reserve_that_may_be_a_balance_is_not_added_up():
    with pytest.raises(DataRefused, match=r"data\.columns\.case"):
        read(CLAIMS.replace("reserve change", "outstanding"))
