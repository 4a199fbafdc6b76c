import functools
import tomllib

import numpy as np
import pandas as pd
import pytest

from expectations.inputs import check_inputs
from expectations.outputs import check_outputs
from reserveflow import estimate
from reserving.core.errors import UsageError
from tests.helpers import long_table, review, rows
from tests.reserving.movement.books import by_driver, quick_review, ties
from tests.reserving.readers.support import read
from tests.reserving.reports.support import publish
from warehouse.store.comparison import compare_versions
from warehouse.store.versions import all_versions

CLAIMS = """line,claim,loss date,transaction date,event code,paid,reserve change
Motor,small,2022-02-01,2022-03-01,,10,20
Motor,small,2022-02-01,2023-03-01,,20,-20
Motor,grows,2022-05-01,2022-06-01,,30,30
Motor,grows,2022-05-01,2023-06-01,,100,170
Motor,shrinks,2022-07-01,2022-08-01,,0,150
Motor,shrinks,2022-07-01,2023-08-01,,40,-150
Motor,storm,2023-01-05,2023-02-01,HAIL,50,450
Motor,new,2023-09-01,2023-12-30,0,5,15
"""
SPLIT = "[claims]\nlarge_threshold = 100\nevents = true\n"
XOL = """
[[treaties]]
name = "Layer"
kind = "excess_of_loss"
attachment = {}
limit = {}
"""


@functools.cache
def cells(config):
    return read(CLAIMS, config).value.cells


def triangles(config, measure="reported"):
    """Each segment's cells: 2022 at 12 and 24 months, then 2023 at 12."""
    return cells(config).groupby("segment")[measure].agg(list).to_dict()


def transactions(count=900, seed=0):
    """Simulated claims of five years, each reserved, revised once and then paid."""
    random = np.random.default_rng(seed)
    loss = pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 1826, count), "D")
    size, guess = random.lognormal(8, 1.3, count), random.uniform(0.3, 1.1, count)
    claims = pd.DataFrame({"line": "Motor", "claim": np.arange(count), "loss date": loss})
    claims["event"] = np.where((loss.year == 2023) & (loss.month == 7), "HAIL23", "")
    days = np.cumsum(random.exponential([20, 200, 250], (count, 3)), axis=1).round()
    steps = [(0, guess * size), (0.3 * size, (0.7 - guess) * size), (0.7 * size, -0.7 * size)]
    moves = pd.concat(
        claims.assign(date=loss + pd.to_timedelta(days[:, at], "D"), paid=paid, change=change)
        for at, (paid, change) in enumerate(steps)
    )
    moves = moves[moves["date"] <= "2024-12-31"]
    return moves.rename(columns={"date": "transaction date", "change": "reserve change"})


def test_a_claim_is_large_from_the_month_that_it_reaches_the_threshold():
    assert triangles(SPLIT) == {
        "Motor": [90, 30, 20],
        "Motor (catastrophe)": [0, 0, 500],
        "Motor (large)": [150, 370, 0],
    }
    assert triangles(SPLIT, "paid")["Motor (large)"] == [0, 170, 0]
    assert triangles(SPLIT, "reported_count")["Motor"] == [2, 1, 1]


def test_only_the_excess_may_be_split_off_and_each_event_kept_apart():
    assert triangles(SPLIT + 'large_part = "excess"\nby_event = true') == {
        "Motor": [190, 170, 20],
        "Motor (catastrophe HAIL)": [500],
        "Motor (large)": [50, 230, 0],
    }


def test_loss_runs_split_as_their_transactions_do():
    text = """line,claim,loss date,as of,event code,paid to date,reported to date
Motor,small,2022-02-01,2022-12-31,,10,30
Motor,grows,2022-05-01,2022-12-31,,30,60
Motor,shrinks,2022-07-01,2022-12-31,,0,150
Motor,small,2022-02-01,2023-12-31,,30,30
Motor,grows,2022-05-01,2023-12-31,,130,330
Motor,shrinks,2022-07-01,2023-12-31,,40,40
Motor,storm,2023-01-05,2023-12-31,HAIL,50,500
Motor,new,2023-09-01,2023-12-31,,5,20
"""
    config = SPLIT + XOL.format(120, 200)
    amounts = ["segment", "origin", "age_months", "paid", "reported"]
    pd.testing.assert_frame_equal(read(text, config).value.cells[amounts], cells(config)[amounts])


def test_excess_of_loss_applies_to_each_claim_layer_by_layer():
    # Of 150, 330 and 500, the layer of 200 above 120 takes 30, 200 and 200.
    assert triangles(XOL.format(120, 200)) == {
        "Motor": [240, 400, 520],
        "Motor (net loss)": [210, 200, 320],
    }
    upper = XOL.format(320, 1000).replace("Layer", "Upper") + "share = 0.5\nfrom_origin = 2023\n"
    assert triangles(XOL.format(120, 200) + upper)["Motor (net loss)"] == [210, 200, 230]
    assert triangles(XOL.format(120, 200), "paid")["Motor (net loss)"] == [40, 190, 55]


def test_a_quota_share_applies_to_what_the_excess_of_loss_leaves():
    share = '[[treaties]]\nname = "QS"\nkind = "quota_share"\nshare = 0.25\n'
    data = transactions()
    ledger = quick_review(data, share + XOL.format(20000, 1e9)).tables("ledger")["ledger"]
    paid = data.groupby("claim")["paid"].sum()
    assert ledger["gross_paid"].sum() == pytest.approx(paid.sum())
    assert ledger["net_paid"].sum() == pytest.approx(0.75 * paid.clip(upper=20000).sum())


def test_origins_outside_a_treaty_cede_nothing():
    config = XOL.format(10000, 1e9) + "from_origin = 2021\nto_origin = 2023\n"
    ledger = quick_review(transactions(), config).tables("ledger")["ledger"]
    ceded = ledger.groupby(ledger["origin"].dt.year)["ceded_ultimate"].sum()
    assert (ceded != 0).tolist() == [False, True, True, True, False]


def test_parts_add_back_to_the_whole_and_crossing_claims_restate_nothing():
    data = transactions()
    config = "[claims]\nlarge_threshold = 20000\nevents = true\n" + XOL.format(30000, 50000)
    prior = review(data, config, "2023")
    done, whole = review(data, config, prior=prior), quick_review(data)
    tables, keys = done.tables(), ["origin", "age_months"]
    gross = tables["triangles"][~tables["triangles"]["segment"].str.contains("net")]
    amounts = ["paid", "reported", "reported_count"]
    expected = whole["cells"].cells.groupby(keys)[amounts].sum()
    pd.testing.assert_frame_equal(gross.groupby(keys)[amounts].sum(), expected)
    assert set(tables["ledger"]["component"]) == {"loss", "large", "catastrophe"}
    assert check_outputs(tables).empty
    ties(prior, done)
    assert by_driver(done)["restatement"] == pytest.approx(0, abs=1e-6)
    stored = prior.tables("triangles")["triangles"]
    assert rows(check_inputs(done["cells"], done.assumptions, stored), severity="warning").empty
    warned = rows(tables["findings"], severity="warning")
    of_parts = set(warned["rule"][warned["segment"].str.contains("large|catastrophe")])
    assert of_parts <= {"net_above_gross", "negative_ceded_ibnr"}
    storms = rows(tables["ledger"], component="catastrophe").set_index("origin")["gross_ultimate"]
    assert storms[storms != 0].index.year.tolist() == [2023]


def test_starting_or_ending_a_split_carries_the_prior_ultimates_over():
    data, split = transactions(), "[claims]\nlarge_threshold = 20000\n"
    for before, after, day in (("", split, "2024Q3"), (split, "", "2023Q4")):
        prior = quick_review(data, before, day)
        done = quick_review(data, after, prior=prior)
        ties(prior, done)
        tables = done.tables("movement", "ledger")
        moved = tables["movements"].query("driver.str.endswith('_origin') and amount != 0")
        assert set(moved["origin"].dt.year) == {2024}
        assert by_driver(done)["restatement"] == pytest.approx(0, abs=1e-6)
        stored = prior.tables("triangles")["triangles"]
        assert rows(check_inputs(done["cells"], done.assumptions, stored), severity="warning").empty


def test_a_recent_catastrophe_is_held_at_reported_and_asks_for_an_adjustment():
    data, config = transactions(300), "[claims]\nevents = true\n"
    tables = quick_review(data, config, "2023").tables("ledger")
    assert (rows(tables["ledger"], component="catastrophe")["net_ibnr"] == 0).all()
    assert "2023" in rows(tables["findings"], rule="catastrophe_without_ibnr")["message"].item()
    config += '[[adjustments]]\nname = "Hail"\nreserving_class = "Motor"\norigin = 2023\n'
    config += 'valuation_date = 2023-12-31\nnet = 5000\nreason = "Late claims"\n'
    assert "findings" not in quick_review(data, config, "2023").tables("ledger")


def test_a_catastrophe_that_is_rolled_forward_stays_at_its_reported_losses():
    data = transactions(300)
    data = data[data["transaction date"] <= "2023-10-31"]
    config = "claims.events = true\nfast_close.roll_forward = true"
    tables = quick_review(data, config, "2023").tables("ledger")
    storm = rows(tables["ledger"], component="catastrophe")
    reported = rows(data, event="HAIL23")[["paid", "reserve change"]].sum().sum()
    assert storm["net_ultimate"].sum() == pytest.approx(reported)
    assert storm["net_ibnr"].abs().max() < 1e-6


def test_the_claims_behind_a_surprise_are_listed():
    data = transactions()
    shock = data.iloc[[0]].assign(claim="shock", paid=0, **{"reserve change": 400_000})
    shock[["loss date", "transaction date"]] = pd.to_datetime(["2021-05-01", "2024-11-15"])
    data = pd.concat([data, shock])
    listed = quick_review(data, prior=quick_review(data, as_of="2024Q3")).tables("movement")[
        "claim_movements"
    ]
    first = rows(listed, measure="reported", rank=1, origin=pd.Timestamp("2021-01-01"))
    assert first[["claim", "amount"]].to_numpy().tolist() == [["shock", 400_000]]
    quarter = data[(data["transaction date"] > "2024-09-30")].astype({"claim": str})
    paid = quarter.groupby([quarter["loss date"].dt.year, "claim"])["paid"].sum()
    for origin, claims in rows(listed, measure="paid").groupby("origin"):
        assert claims["amount"].tolist() == pytest.approx(
            paid[origin.year].nlargest(len(claims)).tolist()
        )


def test_a_renamed_class_of_transactions_is_noticed_between_year_ends():
    data = transactions()
    stored = quick_review(data, as_of="2024Q3").tables("triangles")["triangles"]
    done = quick_review(data.assign(line="Auto"))
    found = rows(check_inputs(done["cells"], done.assumptions, stored), severity="critical")
    assert '"Motor" = "Auto"' in found["message"].item()


def test_merged_transactions_count_once_beside_the_old_file():
    data = transactions(300)
    old = data[data["transaction date"] <= "2023-12-31"]
    old = old.assign(line=np.where(old["claim"] % 2, "Cars", "Vans"))
    premium = "line,origin,premium\n" + "".join(
        f"{line},{year},{amount}\n"
        for line, amount in (("Cars", 7e5), ("Vans", 3e5))
        for year in range(2020, 2025)
    )
    files = {
        "old.csv": old.to_csv(index=False),
        "new.csv": data.to_csv(index=False),
        "premium.csv": premium,
    }
    staged = read(files, '[mapping]\nCars = "Motor"\nVans = "Motor"')
    latest = staged.value.cells.groupby("origin").last()
    assert latest["paid"].sum() == pytest.approx(data["paid"].sum())
    assert latest["premium"].tolist() == [1e6] * 5
    assert set(staged.tables["findings"]["severity"]) == {"info"}


def test_what_needs_claims_is_refused_on_triangles():
    with pytest.raises(UsageError, match="'Layer' needs every loss of 'all' claim by claim"):
        quick_review(long_table(paid=[[1, 2], [1]]), XOL.format(1, 1))
    with pytest.raises(UsageError, match="more than the whole"):
        read(CLAIMS, XOL.format(100, 200) + XOL.format(250, 200).replace("Layer", "Upper"))
    found = read(CLAIMS, "claims.large_threshold = { Moter = 100 }").tables["findings"]
    assert "Moter" in rows(found, rule="assumption_unused")["message"].item()


@pytest.mark.parametrize("starts", [True, False])
def test_parts_that_share_a_premium_earn_it_once(starts, tmp_path):
    premium = pd.DataFrame({"line": "Motor", "accident year": range(2020, 2025), "premium": 2e6})
    files = [tmp_path / "claims.csv", tmp_path / "premium.csv"]
    for frame, path in zip((transactions(300), premium), files, strict=True):
        frame.to_csv(path, index=False)
    whole = (
        '[quarter_end]\npremium = "full_period"\n[expected]\nloss_ratio = 0.6\n'
        "[selection]\nweights = { reported_bf = 1 }\n"
    )
    split = whole.replace("loss_ratio = 0.6", "loss_ratio = 0.4") + (
        '[claims]\nlarge_threshold = 20000\n[segments."* (large)".expected]\nloss_cost = 0.2\n'
    )
    before, after = (whole, split) if starts else (split, whole)
    prior = estimate(*files, as_of="2024Q3", config=tomllib.loads(before))
    done = estimate(*files, config=tomllib.loads(after), prior=prior)
    drivers = done.movements.groupby("driver")["amount"].sum()
    before, after = (own.reserves["ultimate"].sum() for own in (prior, done))
    assert drivers.sum() == pytest.approx(after - before)
    assert drivers["new_origin"] == pytest.approx(0.6 * 2e6 / 4)
    assert drivers[["premium", "residual"]].tolist() == pytest.approx([0, 0], abs=1e-6)


def test_a_factor_at_an_age_that_has_moved_is_dropped_judgement():
    data, config = transactions(300), "[development.factors.paid]\n{} = 2.5\n"
    prior = quick_review(data, config.format(18), "2024Q2")

    def after(stated):
        done = quick_review(data, stated, "2024Q3", prior)
        tables = done.tables("carried_judgement", "movement_causes")
        found = tables.get("findings", pd.DataFrame(columns=["rule", "message"]))
        return rows(found, rule="judgement_dropped"), set(tables["movement_causes"]["cause"])

    for stated in (config.format(18), ""):
        found, causes = after(stated)
        assert "factors.paid.18 = 2.5" in found["message"].item()
        assert "9, 21, 33 months" in found["message"].item()
        assert found["amount"].item() > 0
        assert "refit" not in causes
    assert after(config.format(21))[0].empty


@pytest.mark.parametrize("without", [[], ["claim", "event"]])
def test_a_restated_quarter_is_noticed_though_it_is_between_the_cells(without):
    data = transactions(300).drop(columns=without).reset_index(drop=True)
    config = "[selection]\nweights = { paid_to_date = 1 }\n"
    prior = quick_review(data, config, "2024Q2")
    dates = data["transaction date"]
    since = data["paid"][dates.between("2024-07-01", "2024-09-30")].sum()
    data.loc[dates.between("2024-01-01", "2024-03-31").idxmax(), "paid"] += 5000
    done = quick_review(data, config, "2024Q3", prior)
    assert by_driver(done)[["restatement", "experience"]].tolist() == pytest.approx([5000, since])
    stored = prior.tables("triangles")["triangles"]
    assert len(rows(check_inputs(done["cells"], done.assumptions, stored), rule="restated")) == 1


def test_diff_tells_a_restated_quarter_as_its_run_did(tmp_path):
    data = transactions(300).reset_index(drop=True)
    restated, dates = data.copy(), data["transaction date"]
    restated.loc[dates.between("2024-01-01", "2024-03-31").idxmax(), "paid"] += 5000
    config = "[selection]\nweights = { paid_to_date = 1 }\n"
    project = publish(tmp_path, [data, restated], ["2024Q2", "2024Q3"], config)
    moved = compare_versions(project, *all_versions(project)).movements
    assert moved.groupby("driver")["amount"].sum()["restatement"] == pytest.approx(5000)


def with_premium(folder, claims, dates, **given):
    """A review of transactions beside a file that has each year's earned premium at these dates."""
    premium = pd.DataFrame(
        {"line": "Motor", "accident year": year, "valuation date": day, "premium": 1e4 * months}
        for day in dates
        for year in range(2020, day.year + 1)
        for months in [12 if year < day.year else day.month]
    )
    claims.to_csv(folder / "claims.csv", index=False)
    premium.to_csv(folder / "premium.csv", index=False)
    return estimate(folder, **given)


def test_premium_at_more_dates_than_the_losses_does_not_change_the_triangle(tmp_path):
    data, quarters = transactions(300), pd.date_range("2020", "2024-09-30", freq="QE")
    prior = with_premium(tmp_path, data, quarters, as_of="2024Q2")
    assert prior.factors["age_months"].unique().tolist() == [6, 18, 30, 42, 54]
    data.iloc[0, data.columns.get_loc("paid")] += 5000
    alone = with_premium(tmp_path, data, quarters[-1:], as_of="2024Q3").reserves["ultimate"]
    done = with_premium(tmp_path, data, quarters, as_of="2024Q3", prior=prior)
    assert done.reserves["ultimate"].tolist() == pytest.approx(alone.tolist())
    paid = rows(done.actual_vs_expected, measure="paid")
    is_new = data["transaction date"].between("2024-07-01", "2024-09-30")
    assert paid["actual"].sum() == pytest.approx(data["paid"][is_new].sum())


def test_a_tail_for_a_class_is_not_new_judgement_when_its_large_losses_are_split_off():
    data, tail = transactions(300), '[segments."Motor".tail]\npaid = 1.1\nreported = 1.1\n'
    prior = quick_review(data, tail, "2023Q4")
    today = tail + "[claims]\nlarge_threshold = 20000\n[expected]\nloss_ratio = 0.7\n"
    causes = quick_review(data, today, prior=prior).tables("movement_causes")["movement_causes"]
    assert set(causes["cause"]) == {"data", "refit"}
