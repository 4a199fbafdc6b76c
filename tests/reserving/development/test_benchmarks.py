"""Industry benchmarks: which segments get one, what it changes, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest

from calibration.cas import usable_cells
from calibration.make_benchmarks import benchmarks
from reserving.core.errors import UsageError
from reserving.core.findings import combine
from reserving.data.lines import recognise_line
from reserving.development.benchmarks.industry import TABLE_FILE, industry
from reserving.valuation.selection_file import decode, encode
from tests import helpers
from tests.helpers import long_table, rows
from tests.reserving.development.books import book, factors, peers, review, ultimates
from tests.reserving.reports.in_memory import figures_of, written

TABLE = pd.read_csv(TABLE_FILE, comment="#")
FEW_DRAWS = "[simulation]\ndraws = 50\n"
OFF = "[benchmark]\nuse = false\n"


def cdf(age, measure="paid", line="wkcomp"):
    return rows(TABLE, line=line, measure=measure, age_months=age)["cdf"].item()


def young(line="Workers' Comp", **triangles):
    table = long_table(2005, premium=500, **(triangles or {"paid": [[100]]}))
    return table.assign(segment="new", line=line)


def said(done, rule):
    steps = ("development", "tail", "benchmarks", "selection", "young_books")
    return rows(done.tables(*steps).get("findings", combine([])), rule=rule)


def test_the_shipped_table_is_what_the_script_makes():
    pd.testing.assert_frame_equal(benchmarks(usable_cells()), TABLE)


def test_no_held_out_outcome_is_read():
    cells = usable_cells()
    valued = cells["origin"] + cells["age_months"] // 12 - 1
    assert valued[cells["company"] % 2 == 1].max() == 2007
    assert valued[cells["origin"] < 1998].max() == 1997


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("wkcomp", ["wkcomp", "WC", "Workers\u2019 Compensation", "WorkersComp", "work_comp TX"]),
        ("ppauto", ["ppauto", "Personal Auto", "Private passenger auto liability/medical", "MTPL"]),
        ("comauto", ["comauto", "Commercial Auto/Truck Liability/Medical", "Motor fleet", "CAL"]),
        (
            "othliab",
            ["othliab", "GL", "Other Liability - Occurrence", "General liab.", "liability"],
        ),
        ("prodliab", ["prodliab", "Products Liability", "product_liability"]),
        ("medmal", ["medmal", "Med Mal", "Medical Professional Liability - Claims-Made"]),
        (None, ["Property", "Motor", "Personal auto physical damage", "Excess WC", "GL and WC"]),
        ("wkcomp", ["W/C", "Acme Property & Casualty/wkcomp", "Trucking Mutual/wkcomp"]),
        ("ppauto", ["Non-standard personal auto", "Personal auto BI/PD", "Motor bodily injury"]),
        ("comauto", ["Auto liability - commercial", "Commercial lines auto liability"]),
        ("comauto", ["Motor liability, fleet", "Commercial auto bodily injury & property damage"]),
        ("othliab", ["Liability - General"]),
        ("prodliab", ["Liability, products"]),
        ("medmal", ["Medical liability"]),
        (None, ["Personal and commercial auto", "Public & products liability", "GL - Products"]),
        (None, ["Glass", "Cal quake", "Cyber liability", "Employers' liability", ""]),
    ],
)
def test_the_usual_names_of_lines(line, names):
    assert [recognise_line(name) for name in names] == [line] * len(names)


@pytest.mark.parametrize("measure", ["paid", "reported"])
def test_one_year_is_developed_by_the_benchmark_and_has_a_range(measure):
    done = review(young(**{measure: [[100]]}).drop(columns="premium"), FEW_DRAWS)
    assert ultimates(done, "new") == pytest.approx([100 * cdf(12, measure)], rel=1e-4)
    tables = done.tables()
    spread = rows(TABLE, line="wkcomp", measure=measure, age_months=12)["spread"].item()
    found = rows(tables["ranges"], model="selected", horizon="ultimate")
    assert found["std_error"].item() == pytest.approx(95 * spread * cdf(12, measure), rel=1e-4)
    # Case reserves can come down, and payments are taken not to.
    assert (found["p5"].item() < 0) == (measure == "reported")
    warnings = rows(tables["findings"], severity="warning")
    assert set(warnings["rule"]) == {"benchmark_used", "selection_fallback"}
    assert "benchmark.use = false" in rows(warnings, rule="benchmark_used")["message"].item()


def test_one_link_ratio_is_blended_with_the_benchmark():
    done = review(young(paid=[[100, 300], [100]]))
    # One ratio of unknown noise has a credibility of 1 / 9, and is also the typical ratio.
    weight = 8 / 9 * 0.75
    link = weight * cdf(12) / cdf(24) + (1 - weight) * 3
    assert factors(done, "new") == pytest.approx([link, cdf(24)], rel=1e-4)
    assert done.tables("benchmarks")["benchmarks"]["is_used"].all()


def test_payments_follow_the_benchmark_past_the_triangle():
    flows = review(young()).tables("cashflows")["cashflows"]
    by_year = flows.groupby(flows["period_end"].dt.year)["amount"].sum()
    expected = 100 * cdf(12) * np.diff([1 / cdf(age) for age in range(12, 121, 12)])
    assert by_year.to_numpy()[:9] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("line", "config"),
    [("Property", ""), (None, ""), ("WC", OFF), ("WC", "[development]\ncredibility = false")],
)
def test_without_a_benchmark_the_warning_says_how_to_get_one(line, config):
    done = review(young(line), config)
    assert ultimates(done, "new").tolist() == [100]
    assert "benchmark.line" in said(done, "tail_immature")["message"].item()
    assert said(done, "benchmark_used").empty


def test_a_benchmark_can_be_named():
    expected = pytest.approx([100 * cdf(12, line="othliab")], rel=1e-4)
    for config in ('[benchmark]\nline = "General Liability"', '[pool]\nname = "othliab"'):
        assert ultimates(review(young("Casualty"), config), "new") == expected
    assert ultimates(review(young(None).assign(segment="GL North")), "GL North") == expected
    with pytest.raises(UsageError, match="Did you mean 'wkcomp'"):
        review(young(), '[benchmark]\nline = "wkcmp"')
    assert len(said(review(young("Casualty"), "[benchmark]\nuse = true"), "assumption_unused")) == 1


@pytest.mark.parametrize(
    "table",
    [book("own", "WC", years=3), pd.concat([book("own", "WC", years=1), peers(2, line="WC")])],
    ids=["three years", "peers"],
)
def test_elsewhere_it_is_shown_and_changes_nothing(table):
    steps = ("tail", "benchmarks", "selection", "cashflows", "ranges")
    shown, plain = (
        review(t, FEW_DRAWS).tables(*steps) for t in (table, table.assign(line="other"))
    )
    for view in ("reserves", "factors", "cashflows", "ranges"):
        pd.testing.assert_frame_equal(shown[view], plain[view], check_exact=True)
    own = rows(shown["benchmarks"], segment="own", measure="paid")
    assert own["cdf"].tolist() == pytest.approx(list(map(cdf, own["age_months"])), rel=1e-4)
    assert not own["is_used"].any() and "benchmarks" not in plain
    tail = rows(shown["tails"], segment="own", measure="paid", method="benchmark")
    assert tail["factor"].item() == own["factor"].iloc[-1] and not tail["selected"].item()


def test_a_segment_is_the_same_whatever_shares_its_batch():
    two = young(paid=[[100, 300], [100]])
    other = two.assign(segment="other", line="Property")
    together = review(pd.concat([two, other])).tables("selection", "cashflows")
    for alone in (two, other):
        for view in ("reserves", "cashflows"):
            own = rows(together[view], segment=alone["segment"][0]).reset_index(drop=True)
            pd.testing.assert_frame_equal(own, review(alone).tables("selection", "cashflows")[view])


def test_peers_that_are_young_too_give_no_tail():
    table = pd.concat(book(name, "WC", years=2) for name in "abc")
    assert factors(review(table), "a")[-1] == pytest.approx(cdf(24), rel=1e-4)


def test_years_before_a_book_was_written_are_not_history():
    table = long_table(paid=[[0] * 4, [0] * 3, [0] * 2, [100]], premium=[0, 0, 0, 500])
    found = ultimates(review(table.assign(segment="new", line="WC")), "new")
    assert found == pytest.approx([0, 0, 0, 100 * cdf(12)], rel=1e-4)


def test_a_single_diagonal_is_one_year_of_history():
    table = pd.DataFrame(
        {"origin": range(2001, 2006), "age_months": range(60, 0, -12), "paid": 100}
    )
    found = ultimates(review(table.assign(segment="new", line="WC")), "new")
    assert found == pytest.approx([100 * cdf(age) for age in table["age_months"]], rel=1e-4)


def test_judgement_wins():
    assert ultimates(review(young(), "[tail]\npaid = 2"), "new") == pytest.approx([200])
    supplied = review(young(), "[development.pattern]\npaid = { 12 = 0.25, 24 = 1 }")
    assert ultimates(supplied, "new") == pytest.approx([400])
    assert said(supplied, "benchmark_used").empty
    from_age = review(young(), "[tail]\npaid = 1.2\nfrom_age = 120")
    assert ultimates(from_age, "new") == pytest.approx([120 * cdf(12) / cdf(120)], rel=1e-4)


@pytest.mark.parametrize("config", ["[benchmark]\nuse = true", '[tail]\nmethod = "benchmark"'])
def test_a_longer_triangle_can_ask_for_it(config):
    done = review(book("own", "WC"), config)
    assert factors(done, "own")[-1] == pytest.approx(cdf(72), rel=1e-4)
    assert said(done, "benchmark_used")["severity"].tolist() == ["info"]


def on_benchmark(origin_months, step, months):
    """A level book of 100 a month that develops as the benchmark does, from January 2020."""
    monthly = industry().developed("wkcomp", "paid", 1, False)
    cells = [
        (start, age, sum(100 * monthly[age - m] for m in range(min(origin_months, age))))
        for start in range(0, months, origin_months)
        for age in range(step, months - start + 1, step)
    ]
    table = pd.DataFrame(cells, columns=["start", "age_months", "paid"])
    name = {12: "{0}", 3: "{0}Q{1}", 1: "{0}-{2:02}"}[origin_months].format
    origins = [name(2020 + m // 12, m % 12 // 3 + 1, m % 12 + 1) for m in table.pop("start")]
    return table.assign(origin=origins, line="WC")


@pytest.mark.parametrize(("origin_months", "step"), [(12, 3), (3, 3), (1, 1)])
@pytest.mark.parametrize("months", [6, 12, 21])
def test_every_grain_and_part_year_gives_the_same_reserve(origin_months, step, months):
    done = helpers.review(on_benchmark(origin_months, step, months))
    assert done.tables("selection")["reserves"]["ultimate"].sum() == pytest.approx(100 * months)


def test_a_part_earned_year_has_about_the_range_of_its_quarters():
    errors = []
    for origin_months in (12, 3):
        found = helpers.review(on_benchmark(origin_months, 3, 6), FEW_DRAWS).tables("ranges")
        errors.append(rows(found["ranges"], model="selected", horizon="ultimate").std_error.item())
    assert errors[0] == pytest.approx(errors[1], rel=0.1)


def test_the_workbook_shows_the_benchmark(tmp_path):
    figures = figures_of(review(young(), FEW_DRAWS))
    sheet = pd.read_excel(written(figures, tmp_path)[1], "Factors", header=None, engine="calamine")
    tail = sheet[sheet[2] == "Industry benchmark"].iloc[0, -1]
    assert tail == pytest.approx(cdf(12), rel=1e-4)


def test_a_policy_year_lags_an_accident_year_by_about_six_months():
    policy, accident = (industry().developed("wkcomp", "paid", 12, p) for p in (True, False))
    assert policy[[36, 48, 60]] == pytest.approx(accident[[30, 42, 54]], rel=0.01)
    assert policy[12] < accident[12] / 2


def test_losses_and_their_cessions_have_a_benchmark_and_salvage_has_none():
    parts = [("loss", "gross", 100), ("loss", "ceded", 25), ("salvage", "gross", 5)]
    table = pd.concat(young(paid=[[x]]).assign(component=c, reinsurance=r) for c, r, x in parts)
    done = helpers.review(table, "[data]\ncomponents = true")
    found = done.tables("selection")["reserves"].set_index("segment")["ultimate"]
    assert found["new (ceded loss)"] == pytest.approx(found["new (gross loss)"] / 4)
    assert found["new (gross loss)"] == pytest.approx(100 * cdf(12), rel=1e-4)
    assert abs(found["new (gross salvage)"]) == 5
    assert (
        "may well lag"
        in rows(said(done, "benchmark_used"), segment="new (ceded loss)").message.item()
    )


def test_a_year_without_losses_is_flagged_and_has_a_range():
    done = review(young(paid=[[0]]))
    assert len(said(done, "benchmark_too_light")) == 1
    found = rows(done.tables("ranges")["ranges"], model="selected", horizon="ultimate")
    assert found["std_error"].item() == pytest.approx(0.8 * 300 * (1 - 1 / cdf(12)), rel=1e-4)


def test_premium_limits_a_wide_spread():
    done = review(young("GL", paid=[[50]]), FEW_DRAWS)
    found = rows(done.tables("ranges")["ranges"], model="selected", horizon="ultimate")
    assert found["std_error"].item() == pytest.approx(0.7 * 500)
    assert said(done, "benchmark_too_light").empty


def test_movement_is_exact_as_a_book_outgrows_its_benchmark():
    paid = [1000 / cdf(age) for age in (12, 24, 36)]
    table = long_table(2005, premium=1500, paid=[paid, paid[:2], paid[:1]])
    table, prior = table.assign(segment="new", line="WC"), None
    first, second, third = (
        prior := review(table, FEW_DRAWS, f"{y}Q4", prior) for y in (2005, 2006, 2007)
    )
    stored = decode(encode(first["selection"]))[0]
    assert stored.payments_until(np.array([[24]])) == pytest.approx(paid[1] - paid[0], rel=1e-4)

    def moved(done):
        found = done.tables("movement")["movements"].groupby("driver")["amount"].sum()
        return found[found.abs() > 0.2].to_dict()

    # Losses emerge just as the benchmark expects, so only the new year and its leaving count.
    assert moved(second) == pytest.approx({"new_origin": 1000}, rel=1e-4)
    assert said(second, "benchmark_outgrown").empty
    each = 1000 * factors(third, "new")[-1] / cdf(36)
    assert moved(third) == pytest.approx({"new_origin": each, "tail": 2 * (each - 1000)}, rel=1e-3)
    told = said(third, "benchmark_outgrown")
    assert told["amount"].item() == pytest.approx(moved(third)["tail"])
    kept = review(table, "[benchmark]\nuse = true", prior=second)
    assert moved(kept) == pytest.approx({"new_origin": 1000}, rel=1e-4)
