import pytest
from pytest import approx

from tests.helpers import rows
from tests.reserving.close.books import (
    adjustment,
    close,
    quota_share,
    totals,
    triangle,
    views,
    warnings,
)


def states(premium=(100.0, 300.0), **labels):
    return [
        triangle(ultimate=amount, state=name, premium=own, **labels)
        for name, amount, own in zip(("CA", "NY"), (600, 400), premium, strict=True)
    ]


def allocated(*book, key="premium", **sections):
    done = close(*book, allocation={"by": ["state"], "key": key}, **sections)
    return views(done)["allocations"]


@pytest.mark.parametrize(("key", "share"), [("premium", 0.25), ("case", 0.6), ("paid", 0.6)])
def test_ibnr_is_shared_by_the_key(key, share):
    found = rows(allocated(*states(), key=key, treaties=[quota_share()]), unit="CA")
    assert found[["gross_ibnr", "net_ibnr"]].sum().tolist() == approx([400 * share, 300 * share])


def test_a_key_of_zero_falls_back_and_says_so():
    book = states()
    for state in book:
        state.loc[state["origin"] == 2024, "premium"] = 0.0
    found = rows(allocated(*book), unit="CA").set_index("origin")
    assert found.loc["2024-01-01", ["net_ibnr", "allocated_by"]].tolist() == [approx(180), "case"]
    assert found.loc["2023-01-01", ["net_ibnr", "allocated_by"]].tolist() == [approx(25), "premium"]


def test_what_has_no_units_of_its_own_follows_its_class():
    found = allocated(
        *states(),
        *states((None, None), component="salvage"),
        ulae={"ratio": 0.1},
        adjustments=[adjustment(gross=200)],
    )
    shared = rows(found, unit="CA").groupby("component")["net_ibnr"].sum().to_dict()
    assert shared == approx({"loss": 100, "salvage": -100, "Hail": 50, "ulae": 22.5})


def test_all_that_is_unpaid_of_paid_only_salvage_is_ibnr_and_is_allocated():
    salvage = triangle(ultimate=100, component="salvage", state="CA").drop(columns="reported")
    done = close(*states(), salvage, allocation={"by": ["state"]})
    assert totals(done, "case", component="salvage") == [0, 0, 0]
    assert totals(done, "ibnr") == approx([300, 0, 300])
    assert views(done)["allocations"]["net_ibnr"].sum() == approx(300)
    assert warnings(done) == set()
