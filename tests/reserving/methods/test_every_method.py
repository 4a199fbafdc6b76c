"""What must hold for every method, tail and test, on real and ugly data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from reserving.valuation.formulas import ultimate
from reserving.valuation.selection_file import decode, encode
from tests.helpers import long_table, review
from tests.paths import CLRD, HALLIWELL
from tests.reserving.methods.support import NO_CREDIBILITY, estimates, plain, table

STEPS = ("tail", "projections", "joint", "diagnostics", "payment_model")
AMOUNTS = ["paid", "reported", "carried", "premium"]


@pytest.fixture(scope="module")
def book():
    """Every tenth of the CAS 1988-1997 segments, with made-up counts."""
    cas = pd.read_csv(CLRD)
    frame = pd.DataFrame(
        {
            "segment": cas["GRCODE"].astype(str) + "/" + cas["LOB"],
            "origin": cas["AccidentYear"],
            "age_months": 12 * cas["DevelopmentLag"],
            "paid": cas["CumPaidLoss"],
            "reported": cas["IncurLoss"] - cas["BulkLoss"],
            "carried": cas["IncurLoss"],
            "premium": cas["EarnedPremNet"],
        }
    )
    frame["closed_count"] = np.sqrt(frame["paid"].clip(0)).round()
    frame["reported_count"] = np.sqrt(frame["reported"].clip(0)).round()
    return frame[frame["segment"].isin(frame["segment"].unique()[::10])]


@pytest.fixture(scope="module")
def tables(book):
    return plain(book).tables(*STEPS)


def test_nothing_is_infinite_and_every_gap_is_explained(tables):
    for name, frame in tables.items():
        assert not np.isinf(frame.select_dtypes("float")).any(axis=None), name
    gaps = tables["estimates"].query("ultimate.isna()")[["segment", "method"]].drop_duplicates()
    reasons = tables["findings"].query("rule == 'method_not_applicable'")
    text = reasons.groupby("segment")["message"].sum()
    assert len(gaps) > 100
    assert all(method in text[segment] for segment, method in gaps.itertuples(index=False))


def test_results_do_not_depend_on_the_rest_of_the_batch(book, tables):
    some = book["segment"].unique()[::3]
    for name, frame in plain(book[book["segment"].isin(some)]).tables(*STEPS).items():
        keys = [column for column in frame if frame[column].dtype != float]
        ours, theirs = (
            f[f["segment"].isin(some)].sort_values(keys, ignore_index=True)
            for f in (frame, tables[name])
        )
        assert_frame_equal(ours, theirs, rtol=1e-9, obj=name)


def test_results_do_not_depend_on_the_unit(book, tables):
    scaled = plain(book.assign(**{name: book[name] / 1000 for name in AMOUNTS})).tables(*STEPS)
    for column in ("ultimate", "std_error"):
        ours, theirs = (t["estimate_totals"][column] for t in (scaled, tables))
        assert_allclose(1000 * ours, theirs, rtol=1e-4, atol=1e-3)
    assert_allclose(scaled["tails"]["factor"], tables["tails"]["factor"], rtol=1e-6)
    assert_allclose(scaled["diagnostics"]["p_value"], tables["diagnostics"]["p_value"], atol=1e-6)


def test_movement_is_exact_and_a_stored_method_gives_its_answer_again():
    """One copy of the data for each method, in a segment named after it."""
    on_selected_tail = ["case_development", "paid_munich", "reported_munich"]
    methods = [*on_selected_tail, "mcclenahan", "paid_clark_ldf"]
    data = pd.concat(pd.read_csv(HALLIWELL).assign(segment=method) for method in methods)
    config = {
        "development": NO_CREDIBILITY,
        "tail": {"method": "constant", "paid": 1.17, "reported": 1.05},
        "simulation": {"draws": 10},
        "segments": {method: {"selection": {"weights": {method: 1}}} for method in methods},
    }
    before = review(data, config, "2006Q4")
    after = review(data, config, "2007Q4", prior=before)
    (stored,) = decode(encode(before["selection"]))
    for method in methods:
        then, now = (estimates(r, method, segment=method) for r in (before, after))
        assert_allclose(ultimate(stored.formulas[method], stored.latest)[0], then)
        moved = table(after, "movement", "movements", segment=method)
        drivers = moved.groupby("driver")["amount"].sum()
        assert drivers.sum() == pytest.approx(now.sum() - then.sum())
        assert list(drivers[["residual", "method", "premium", "loss_ratio"]]) == [0] * 4
        assert (drivers["tail"] == 0) == (method in on_selected_tail)


@pytest.mark.parametrize(
    "losses", [[[5]], [[0, 0], [0]], [[5, 9], [4]], [[-3, -1, 2], [0, 0], [1]]]
)
def test_the_smallest_triangles_run(losses):
    data = long_table(
        paid=losses, reported=losses, reported_count=losses, closed_count=losses, premium=9
    )
    result = plain(data, development={"credibility": True}, tail={"method": "guarded"})
    found = result.tables(*STEPS)["estimate_totals"].set_index("method")["ultimate"]
    assert found["paid_to_date"] == sum(row[-1] for row in losses)
    assert not np.isinf(found).any()
