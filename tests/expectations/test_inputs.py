import json

import pandas as pd
import pytest

from expectations.inputs import check_inputs
from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.data.cells import Source
from tests.helpers import long_table
from tests.paths import CLRD, DATA, HALLIWELL
from tests.reserving.readers.support import SMALL, read

STATEMENT = (DATA / "schedule_p_2007.csv").read_text()
PAID = [[100, 150, 170, 180], [110, 160, 185], [120, 175], [130]]
CLEAN = long_table(paid=PAID, reported=[[2 * x for x in row] for row in PAID], premium=500)


def check(files, config="", **given):
    return check_inputs(read(files, config).value, Assumptions.parse(config), **given)


def check_copies(frames, config="", **given):
    """Segments by name. They are made from one triangle, so are repeats on purpose."""
    data = pd.concat(frame.assign(segment=name) for name, frame in frames.items())
    copies = 'checks.severity.segment_repeated = "off"\nchecks.severity.class_unmapped = "off"'
    return check(data, f"{copies}\n{config}", **given)


def places(found, rule):
    return found[found["rule"] == rule]["source"].tolist()


def changed(row, **values):
    frame = CLEAN.astype(float)
    frame.loc[row, list(values)] = list(values.values())
    return frame


def test_clean_data_has_no_findings():
    assert check(HALLIWELL).empty
    assert check(STATEMENT).empty


def test_the_cas_database_is_warned_about_and_not_refused():
    found, cas = check(CLRD), pd.read_csv(CLRD)
    counts = found.groupby("rule")["segment"].nunique()
    assert set(found["severity"]) == {"warning"}
    assert (counts["falling_paid"], counts["no_payments"]) == (369, 51)
    above = cas["CumPaidLoss"] > cas["IncurLoss"] - cas["BulkLoss"]
    assert set(places(found, "paid_above_reported")) == {
        f"clrd.csv, row {n + 2}" for n in cas.index[above]
    }


def test_a_fast_closes_diagonal_does_not_make_the_next_quarter_look_late():
    ages = [3, 6, 9, 11, 12, 15]
    data = pd.DataFrame({"origin": 2024, "age_months": ages, "paid": ages})
    assert "missing_diagonal" not in set(check(data)["rule"])
    assert "missing_diagonal" in set(check(data.replace(15, 18))["rule"])


ODD = {
    "paid_above_reported": changed(3, paid=400),
    "falling_paid": changed(3, paid=160),
    "negative_losses": changed(9, paid=-1),
    "gap": CLEAN.drop(5),
    "missing_diagonal": CLEAN.drop([2, 5, 7]),
    "missing_origin": CLEAN.drop([4, 5, 6]),
    "stale_origin": CLEAN.drop(6),
    "stale_segment": CLEAN.drop([3, 6, 8, 9]),
    "early_diagonals_missing": CLEAN.drop(0),
    "stray_origin": pd.concat([CLEAN, CLEAN.head(1).assign(origin=1901)]),
    "losses_without_premium": changed(9, premium=0),
    "no_payments": CLEAN.assign(paid=0),
    "jump": changed(9, paid=130_000, reported=260_000),
    "units_changed": CLEAN.assign(paid=CLEAN["paid"] * [1, 1, 1, 1e3, 1, 1, 1e3, 1, 1e3, 1e3]),
    "units_differ": CLEAN.assign(premium=500_000),
    "closed_above_reported": CLEAN.assign(reported_count=5, closed_count=6),
    "carried_without_bulk": CLEAN.rename(columns={"reported": "carried"}),
    "segment_without_losses": CLEAN.drop(columns=["paid", "reported"]),
    "duplicate": pd.concat([CLEAN, CLEAN.tail(1)]),
    "conflict": pd.concat([CLEAN, CLEAN.tail(1).assign(paid=131)]),
}


@pytest.fixture(scope="module")
def oddities():
    """A segment for each rule, made to fail it, and one that is clean."""
    return check_copies({**ODD, "clean": CLEAN})


@pytest.mark.parametrize("rule", ODD)
def test_each_oddity_is_found_in_its_segment_and_not_in_the_clean_one(oddities, rule):
    found = oddities[oddities["rule"] == rule]
    assert rule in set(found["segment"])
    assert "clean" not in set(oddities["segment"])
    assert found["source"].str.match(r"data\.csv, row \d+").all()
    assert (set(found["severity"]) == {"critical"}) == (
        rule in ("conflict", "stray_origin", "units_changed")
    )


def test_a_small_triangles_last_diagonal_in_thousands_is_not_taken_for_increments():
    paid = [[1e5, 15e4, 17e4, 175], [11e4, 17e4, 185], [12e4, 175], [130]]
    assert places(check(long_table(paid=paid)), "units_changed")


def test_files_of_one_date_must_agree_and_a_newer_one_restates():
    newer = SMALL.replace("1500", "1550") + "2004,12,9\n2003,24,1300\n2002,36,1800\n2001,48,1700\n"
    conflict = check({"a.csv": SMALL, "b.csv": SMALL.replace("1700", "1701")})
    assert places(conflict, "conflict") == ["b.csv, row 6"]
    assert "1,701 here and 1,700 in a.csv, row 6" in conflict["message"][0]
    restated = check({"a.csv": SMALL, "copy.csv": SMALL, "b.csv": newer})
    assert restated["rule"].tolist() == ["restated_between_files"]
    assert "from 1,500" in restated["message"][0]


def test_a_newer_file_of_another_book_is_warned_of():
    files = {"auto.csv": SMALL, "home.csv": long_table(paid=PAID)}
    found = check(files).set_index("rule").loc["history_replaced"]
    assert found["severity"] == "warning"
    assert "3 origins in auto.csv" in found["message"]


def test_schedule_p_must_add_up_beyond_rounding():
    text = STATEMENT.replace('"66,903"', '"66,902"').replace('"78,660",997', '"78,660",979')
    found = check(text, "data.scale = 1000")
    assert places(found, "net_premium") == ["data.csv, row 6"]
    assert places(found, "printed_development") == ["data.csv, row 24"]
    assert check(text, "checks.rounding = 18").empty


def test_part_2_alone_has_nothing_to_project():
    assert "no_losses" in set(
        check(STATEMENT.split("\n\n")[1]).query("severity == 'critical'")["rule"]
    )


def test_a_missing_file_of_movements_is_critical():
    later = "origin,valuation,incremental paid\n2001,2005,1\n2002,2005,2\n2003,2005,3\n"
    files = {"a.csv": SMALL, "2005.csv": later}
    assert set(check(files).query("rule == 'movements_missing'")["severity"]) == {"critical"}


def test_control_totals_are_of_the_latest_diagonal_at_their_own_date():
    config = """
        [[checks.control_totals]]
        valuation_date = 2003-12-31
        paid = 1
        [[checks.control_totals]]
        valuation_date = "2004Q4"
        paid = 1340.5
        premium = 4000
        [[segments.a.checks.control_totals]]
        valuation_date = 2004-12-31
        case = 600
    """
    found = check_copies(dict.fromkeys("ab", CLEAN), config)
    assert found[["segment", "rule", "severity"]].to_numpy().tolist() == [
        ["a", "control_total", "critical"]
    ]
    assert "totals 670.00, but the ledger has 600.00" in found["message"][0]


def test_changes_since_the_last_valuation():
    before = read(pd.concat(CLEAN.assign(segment=name) for name in "abcd")).value.cells
    before = before[before["valuation_date"] < "2004"]
    rescaled = CLEAN.assign(
        **{name: CLEAN[name] * 1000 for name in ("paid", "reported", "premium")}
    )
    now = {"a": CLEAN, "b": changed(1, paid=151), "c": rescaled}
    found = check_copies(now, prior=before)
    assert set(zip(found["segment"], found["rule"], strict=True)) == {
        ("b", "restated"),
        ("c", "restated"),
        ("c", "units_changed"),
        ("d", "segment_vanished"),
    }


def test_rules_are_regraded_for_all_segments_or_some():
    config = """
        checks.severity.falling_paid = "critical"
        segments.b.checks.severity.falling_paid = "info"
        segments.c.checks.severity.falling_paid = "off"
    """
    found = check_copies(dict.fromkeys("abc", ODD["falling_paid"]), config)
    assert found[["segment", "severity"]].to_numpy().tolist() == [["a", "critical"], ["b", "info"]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('faling_paid = "off"', "Did you mean 'falling_paid'"),
        ('conflict = "warning"', "stays critical"),
    ],
)
def test_bad_grades_are_refused(line, message):
    with pytest.raises(UsageError, match=message):
        check(SMALL, f"[checks.severity]\n{line}")


def suite(tmp_path, text):
    (tmp_path / "ours.json").write_text(text)
    return [Source("ours.json", tmp_path / "ours.json")]


def test_a_projects_own_suite(tmp_path):
    expectations = [
        {
            "type": "expect_column_values_to_be_between",
            "kwargs": {"column": "paid", "max_value": 180},
            "severity": "warning",
            "description": "Above {our} limit",
            "meta": {"rule": "limit"},
        },
        {"type": "expect_table_row_count_to_equal", "kwargs": {"value": 9}, "severity": "info"},
        {"type": "expect_column_values_to_not_be_null", "kwargs": {"column": "nonesuch"}},
    ]
    found = check(CLEAN, suites=suite(tmp_path, json.dumps({"expectations": expectations})))
    assert found["severity"].tolist() == ["warning", "info", "critical"]
    assert found["message"][0] == "2002-01 at 36 months: Above {our} limit (paid is 185)"
    assert found["rule"].tolist() == ["limit", "ours", "ours"]


@pytest.mark.parametrize("text", ["{", "[]", '{"expectations": [{"type": "expect_nonsense"}]}'])
def test_a_broken_suite_is_named(tmp_path, text):
    with pytest.raises(UsageError, match="ours"):
        check(SMALL, suites=suite(tmp_path, text))


def test_a_total_among_the_segments_stops_the_run():
    def book(**shares):
        paid = CLEAN.drop(columns="reported")
        return pd.concat(paid.assign(segment=s, paid=paid["paid"] * k) for s, k in shares.items())

    found = check(book(Auto=0.25, Home=0.75, Combined=1))
    assert found[["rule", "severity", "segment"]].to_numpy().tolist() == [
        ["total_segment", "critical", "Combined"]
    ]
    assert check(book(Auto=0.25, Home=0.5, Combined=1)).empty
    (copy,) = check(book(Auto=1, Home=0.5, Workings=1)).itertuples()
    assert (copy.rule, copy.segment) == ("segment_repeated", "Workings")
    assert "those of Auto" in copy.message


def test_paid_plus_case_is_held_to_reported():
    text = "origin,age_months,paid,case,reported\n2001,12,10,20,31\n2001,24,15,20,75\n"
    assert places(check(text), "reported_parts") == ["data.csv, row 3"]


def test_a_placeholder_loss_date_is_a_stray_origin():
    text = "loss date,payment date,paid\n1900-01-01,2020-12-31,5\n2020-03-04,2020-12-31,7\n"
    assert places(check(text), "stray_origin") == ["data.csv, row 2"]


def test_a_quarters_transactions_may_follow_a_triangle():
    text = "claim,loss date,payment date,paid\nA,2001-05-05,2004-01-15,7\n"
    files = {"history.csv": SMALL, "new.csv": text + "B,2004-01-05,2004-03-31,8\n"}
    assert "critical" not in set(check(files)["severity"])


def test_the_newest_origin_is_missed_when_it_is_absent():
    assert places(check(CLEAN[CLEAN["origin"] < 2004]), "no_recent_origin") == ["data.csv, row 10"]


def test_a_diagonal_in_cents():
    last = CLEAN["origin"] + CLEAN["age_months"] // 12 == 2005
    assert places(check(CLEAN.assign(paid=CLEAN["paid"] * (1 + 99 * last))), "jump")


def test_a_suite_may_bound_dates(tmp_path):
    kwargs = {"column": "origin", "max_value": "2003-01-01"}
    suite = {"expectations": [{"type": "expect_column_values_to_be_between", "kwargs": kwargs}]}
    (path := tmp_path / "old.json").write_text(json.dumps(suite))
    assert places(check(CLEAN, suites=[Source("old.json", path)]), "old") == ["data.csv, row 11"]


def test_a_table_without_segments_beside_one_with_them():
    found = check({"data.csv": CLEAN.assign(segment="Auto"), "pivot.csv": CLEAN})
    assert places(found, "unnamed_segment") == ["pivot.csv, row 2"]
