"""The 779 CAS triangles at 1996 and 1997, with no configuration."""

import numpy as np
import pandas as pd
import pytest

from expectations.outputs import check_outputs
from tests.helpers import PLAIN, review, rows
from tests.paths import CLRD, HALLIWELL
from warehouse.schema.tables import result_tables, to_arrow

pytestmark = pytest.mark.xdist_group("cas")
KEYS = ["segment", "origin"]


@pytest.fixture(scope="module")
def reviews():
    prior = review(CLRD, as_of="1996")
    return prior, review(CLRD, prior=prior)


@pytest.fixture(scope="module")
def tables(reviews):
    return reviews[1].tables()


def test_every_segment_has_finite_reserves(tables):
    reserves = tables["reserves"]
    assert reserves["segment"].nunique() == 779
    assert len(reserves) == 7790
    assert np.isfinite(reserves[["ultimate", "ibnr", "unpaid"]]).all().all()


def test_movements_reconcile_for_every_origin(reviews, tables):
    before, after = (r.tables("selection")["reserves"].set_index(KEYS)["ultimate"] for r in reviews)
    moved = tables["movements"].groupby(KEYS)["amount"].sum()
    change = after.sub(before, fill_value=0).loc[moved.index]
    assert len(moved) == 7790
    assert moved.to_numpy() == pytest.approx(change.to_numpy(), abs=1e-6)
    assert (rows(tables["movements"], driver="residual")["amount"] == 0).all()


def test_every_missing_estimate_has_a_finding(tables):
    totals = tables["estimate_totals"]
    lacking = totals[totals["ultimate"].isna()]
    told = (
        rows(tables["findings"], rule="method_not_applicable").groupby("segment")["message"].sum()
    )
    assert len(lacking) > 0
    assert all(row.method in told[row.segment] for row in lacking.itertuples())


def test_results_fit_the_schema_and_hold_no_infinity(tables):
    for name, frame in tables.items():
        assert to_arrow(result_tables()[name], frame).num_rows == len(frame)
        assert not np.isinf(frame.select_dtypes("float")).any().any(), name


def test_the_results_pass_their_checks(tables):
    assert check_outputs(tables).empty


@pytest.mark.parametrize(
    ("table", "column", "value", "rule"),
    [
        ("reserves", "ultimate", np.nan, "reserve_not_finite"),
        ("reserves", "ultimate", np.inf, "reserve_not_finite"),
        ("movements", "amount", 1e6, "movement_does_not_add"),
        ("movements", "amount", np.nan, "movement_does_not_add"),
        ("cashflows", "amount", 1e6, "cashflows_do_not_add"),
    ],
)
def test_a_wrong_result_is_critical(tables, table, column, value, rule):
    spoiled = tables[table].copy()
    spoiled.loc[0, column] = value
    found = rows(check_outputs(tables | {table: spoiled}), rule=rule)
    assert found[["segment", "severity"]].to_numpy().tolist() == [
        [spoiled["segment"][0], "critical"]
    ]


def test_a_segment_narrowed_from_the_book_keeps_its_result(reviews, tables):
    name = "86/wkcomp"
    alone = reviews[1].narrowed({name}).tables("selection")["reserves"]
    in_book = rows(tables["reserves"], segment=name)
    assert alone["ultimate"].tolist() == pytest.approx(in_book["ultimate"].tolist(), rel=1e-12)


def test_plain_factors_and_ultimates_match_the_peer():
    import chainladder as cl

    data = pd.read_csv(CLRD)
    data["segment"] = data["GRCODE"].astype(str) + "/" + data["LOB"]
    data = data[data.groupby("segment")["CumPaidLoss"].transform("min") > 0]
    peer = cl.Triangle(
        data, "AccidentYear", "DevelopmentYear", "CumPaidLoss", ["segment"], cumulative=True
    )
    fitted, names = cl.Chainladder().fit(peer), peer.index["segment"].tolist()
    ours = review(CLRD, PLAIN).tables("tail", "selection")
    factors = rows(ours["factors"], measure="paid").pivot_table("factor", "segment", "age_months")
    ultimates = ours["reserves"].pivot_table("ultimate", "segment", "origin")
    assert len(names) > 300
    assert factors.loc[names].to_numpy()[:, :9] == pytest.approx(fitted.ldf_.values[:, 0, 0, :9])
    assert ultimates.loc[names].to_numpy() == pytest.approx(fitted.ultimate_.values[:, 0, :, 0])


def test_cells_after_the_valuation_date_change_nothing():
    data = pd.read_csv(HALLIWELL)
    later = data["origin"] + data["age_months"] // 12 - 1 > 2005
    altered = data.copy()
    altered.loc[later, ["paid", "reported", "premium", "exposure", "carried"]] *= 3
    first, second = (review(frame, as_of="2005") for frame in (data, altered))
    assert first["cells"].content_hash() == second["cells"].content_hash()
    others = second.tables()
    for name, frame in first.tables().items():
        pd.testing.assert_frame_equal(frame, others[name], check_exact=True)


def test_a_method_that_breaks_down_does_not_blow_up_the_range(tables):
    # Negative payments give this segment a paid chain ladder of minus five million.
    name = "33499/othliab"
    found = rows(tables["ranges"], segment=name, model="selected", horizon="ultimate")
    assert found["std_error"].item() < rows(tables["reserves"], segment=name)["ultimate"].sum()
