"""Reviews in memory."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import reserveflow
from reserveflow import UsageError, estimate
from reserving.steps.graph import STEPS
from reserving.steps.step import Step
from tests.helpers import classic, long_table, review
from tests.paths import DATA, HALLIWELL, ROOT

PLAIN = DATA / "plain.toml"
PAID = [[100, 150, 165], [120, 180], [140]]


def test_macks_published_figures():
    raa = estimate(classic("raa"), config=PLAIN)
    assert raa.reserves["unpaid"].sum() == pytest.approx(52_135, abs=1)
    mack = raa.ranges.query("model == 'mack'")
    assert mack["std_error"].tolist() == pytest.approx([26_909], abs=1)


def test_staudts_movement_from_a_prior_review():
    prior = estimate(DATA / "staudt_2014.csv", config=DATA / "staudt_2014.toml")
    now = estimate(DATA / "staudt_2015.csv", config=DATA / "staudt_2015.toml", prior=prior)
    drivers = now.movements.groupby("driver")["amount"].sum()
    published = {"experience": -1192, "method": 8, "premium": -98, "loss_ratio": 90}
    assert drivers[list(published)].to_dict() == pytest.approx(published, abs=1)
    assert now.chart("movement").data[0].y[-1] == pytest.approx(drivers.sum())
    with pytest.raises(UsageError, match="not before"):
        estimate(DATA / "staudt_2014.csv", prior=now)


def test_each_view_alone_has_the_rows_of_the_whole_review():
    whole = review(HALLIWELL, prior=review(HALLIWELL, as_of="2006Q4")).tables()
    lazy = estimate(HALLIWELL, prior=estimate(HALLIWELL, as_of="2006Q4"))
    for name, rows in whole.items():
        if name != "findings":
            found = getattr(lazy, name)
            assert len(found) == len(rows), name
            for column in rows.select_dtypes(float):
                assert found[column].astype(float).sum() == pytest.approx(rows[column].sum()), name


@pytest.mark.parametrize(("view", "last"), [("factors", "tail"), ("reserves", "selection")])
def test_only_what_is_asked_for_is_worked_out(view, last, monkeypatch):
    ran, run_step = [], Step.__call__
    monkeypatch.setattr(Step, "__call__", lambda s, *a: ran.append(s.name) or run_step(s, *a))
    lazy = estimate(HALLIWELL)
    assert ran == []
    getattr(lazy, view)
    assert ran[-1] == last and len(ran) == len(set(ran))
    assert not {"diagnostics", "ranges", "cashflows"} & set(ran) and set(ran) < set(STEPS)


def test_it_loads_no_pipeline_and_writes_nothing(tmp_path):
    (tmp_path / "reserveflow.toml").write_text("not = [valid")
    script = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
import reserveflow
print(reserveflow.estimate({str(HALLIWELL)!r}))
assert not {{"prefect", "great_expectations", "chainladder", "plotly"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"checks of the data and of the results were not run" in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["reserveflow.toml"]


def test_what_if_in_each_spelling_and_in_a_chain():
    base = estimate(long_table(paid=PAID), config=PLAIN)
    for changed in (
        base.what_if("tail.paid=1.1"),
        base.what_if({"tail": {"paid": 1.1}}),
        base.what_if(tail={"paid": 1.1}),
    ):
        assert changed.reserves["ultimate"].tolist() == pytest.approx([181.5, 217.8, 254.1])
        assert changed.movements["amount"].sum() == pytest.approx(59.4)
    again = changed.what_if("development.factors.paid.12=2")
    moved = again.movements.groupby("driver")["amount"].sum()
    assert moved[moved != 0].to_dict() == pytest.approx({"pattern": 140 * 0.5 * 1.1 * 1.1})
    assert "pattern" in repr(again) and base.reserves["ultimate"].sum() == pytest.approx(594)
    with pytest.raises(UsageError, match="Did you mean 'tail'"):
        base.what_if(tial={"paid": 1.1})


def test_a_close_shows_the_booked_reserve_and_a_treatys_effect():
    """Home's gross losses from 2022 are 720 + 780 + 840 euros at 1.04. A tenth more is ceded."""
    close = estimate(DATA / "close.csv", config=DATA / "close.toml")
    assert close.ledger["net_unpaid"].sum() == pytest.approx(2494.24)
    assert "2,494" in repr(close).split("Total")[1]
    ceding = close.what_if("treaties.1.share=0.35")
    drivers = ceding.ledger_movements.groupby("driver")["net"].sum()
    assert drivers[drivers.abs() > 1e-9].to_dict() == pytest.approx({"reinsurance": -243.36})
    assert "reinsurance" in repr(ceding)


def test_two_currencies_are_never_added():
    book = pd.concat(
        long_table(paid=PAID).assign(segment=name, currency=name) for name in ("USD", "JPY")
    )
    assert "218" not in repr(estimate(book, config=PLAIN))
    rates = {"currency": {"reporting": "USD", "rates": {"2003-12-31": {"JPY": 0.01}}}}
    assert "110.1" in repr(estimate(book, config=PLAIN, overrides=rates))


def test_changing_a_view_or_the_data_changes_no_later_answer():
    data = long_table(paid=PAID)
    base = estimate(data, config=PLAIN)
    data["paid"] = 0
    mine = base.reserves
    mine["ultimate"] = 0
    assert base.reserves["ultimate"].sum() == pytest.approx(594)
    assert base.what_if("data.scale=10").reserves["ultimate"].sum() == pytest.approx(5940)


def test_the_display_keeps_text_as_text_and_names_what_is_wrong():
    name = "<img src=x onerror=alert(1)>"
    book = pd.concat(long_table(paid=PAID).assign(segment=n) for n in (name, "Motor"))
    both = estimate(book, config=PLAIN)
    page = both._repr_html_()
    assert "<img" not in page and "&lt;img" in page and "218" in page and "were not run" in page
    assert "checks_not_run" in both.findings["rule"].tolist()
    assert both.triangle(segment="Motor").loc["2002", 24] == 180
    with pytest.raises(UsageError, match="There are 2 segments"):
        both.triangle()
    with pytest.raises(AttributeError, match="Did you mean 'reserves'"):
        _ = both.reserve


def test_charts_show_the_views_figures():
    done = estimate(long_table(paid=PAID), config=PLAIN)
    assert done.chart("cashflows").data[0].y == pytest.approx((18 + 70, 21))
    assert done.chart("development").data[0].y == pytest.approx((100 / 165, 150 / 165, 1))
    methods = done.chart("methods").data[0]
    assert dict(zip(methods.y, methods.x, strict=True))["paid chain ladder"] == pytest.approx(109)
    spread = estimate(classic("raa"), config=PLAIN).chart("range").data[0].x
    assert spread[0] < 52_135 < spread[-1]


@pytest.mark.parametrize("sample", ["raa", "quarterly", "tail_sample", "clrd"])
@pytest.mark.parametrize("form", ["as_loaded", "cum_to_incr", "dev_to_val"])
def test_a_chainladder_triangle_gives_its_cells(cl, sample, form):
    triangle = cl.load_sample(sample)
    if sample == "clrd":
        triangle = triangle.groupby("LOB").sum()[["CumPaidLoss"]]
    column = {"raa": "values", "clrd": "CumPaidLoss"}.get(sample, "paid")
    done = estimate(triangle if form == "as_loaded" else getattr(triangle, form)(), config=PLAIN)
    assert done.valuation_date == triangle.valuation_date.date()
    assert len(done.segments) == len(triangle.index)
    assert done.reserves["paid"].sum() == np.nansum(triangle[column].latest_diagonal.values)
    assert done.triangles["paid"].sum() == np.nansum(triangle[column].values)


def test_a_chainladder_triangle_gives_its_reserve_and_says_what_was_assumed(cl):
    raa = cl.load_sample("raa")
    done = estimate(raa, config=PLAIN)
    assert done.reserves["unpaid"].sum() == pytest.approx(cl.Chainladder().fit(raa).ibnr_.sum())
    assert "taken as paid" in repr(done)
    assert estimate(raa, measure="reported").reserves["reported"].sum() == 160_987
    with pytest.raises(reserveflow.UsageError, match="development factors"):
        estimate(raa.link_ratio)


def test_a_hole_in_a_chainladder_triangle_is_missing_and_blanks_at_the_end_are_zero(cl):
    raa = cl.load_sample("raa").copy()
    raa.values[0, 0, 2, 3] = np.nan
    done = estimate(raa, config=PLAIN)
    assert done.reserves["unpaid"].sum() == pytest.approx(cl.Chainladder().fit(raa).ibnr_.sum())
    raa.values[0, 0, 4, 4:] = np.nan
    done = estimate(raa, config=PLAIN)
    assert done.triangle().loc["1985", 72] == 0 and "such as 1985-01" in repr(done)


def test_zeros_that_a_chainladder_triangle_has_dropped_are_put_back(cl):
    """B holds no bulk reserve, and all of its paid losses are recovered in the last year."""
    cells = pd.DataFrame(
        {
            "company": [*"AAABBB"],
            "origin": ["2022", "2022", "2023"] * 2,
            "valued": ["2022-12-31", "2023-12-31", "2023-12-31"] * 2,
            "CumPaidLoss": [10, 20, 12, 6, 0, 0],
            "IncurLoss": [30, 31, 33, 8, 9, 7],
            "BulkLoss": [5, 0, 6, 0, 0, 0],
        }
    )
    triangle = cl.Triangle(
        cells, "origin", "valued", list(cells.columns[3:]), ["company"], cumulative=True
    )
    reserves = estimate(triangle, config=PLAIN).reserves
    assert reserves["paid"].tolist() == [20, 12, 0, 0]
    assert reserves["reported"].tolist() == [31, 27, 9, 7]
    assert estimate(triangle.iloc[1], config=PLAIN).reserves["reported"].tolist() == [9, 7]


def test_two_amounts_for_one_cell_are_refused_and_a_repeat_is_told():
    one = long_table(paid=PAID)
    with pytest.raises(reserveflow.DataRefused, match="paid is 200 here and 100 in"):
        estimate(pd.concat([one, one.assign(paid=2 * one["paid"])], ignore_index=True))
    twice = estimate(pd.concat([one, one], ignore_index=True), config=PLAIN)
    assert twice.reserves["paid"].sum() == 485 and "was counted once" in repr(twice)


def test_arguments_may_be_the_values_of_numpy_and_pandas():
    data = long_table(paid=PAID)
    for as_of in (2002, pd.Period("2002Q4"), np.datetime64("2002-12-31T00:00")):
        assert str(estimate(data, as_of=as_of).valuation_date) == "2002-12-31"
    factors = {"paid": pd.Series({12: 2.0, 24: np.float32(1.25)})}
    changed = estimate(data, config=PLAIN).what_if(development={"factors": factors})
    assert changed.reserves["ultimate"].tolist() == pytest.approx([165, 225, 350])
    with pytest.raises(UsageError, match="Nest dictionaries"):
        estimate(data, overrides="tail.paid=1.1")


@pytest.mark.flow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "first_look.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=120)
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    assert not [out for out in outputs if out.get("name") == "stderr"]
    shown = [out.get("data", {}) for out in outputs]
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) >= 3
    assert any("were not run" in data.get("text/html", "") for data in shown)
