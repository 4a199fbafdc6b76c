"""Treaties, adjustments and booked figures when their class is renamed, merged or split."""

import pytest
from pytest import approx

from expectations.inputs import check_inputs
from reserving.core.errors import UsageError
from tests.reserving.close.books import (
    adjustment,
    booked,
    close,
    quota_share,
    stop_loss,
    totals,
    triangle,
    views,
    warnings,
)

SPLIT = {"Home": {"shares": {"Flats": 0.4, "Houses": 0.6}}}
PARTS = (triangle("Flats", ultimate=400), triangle("Houses", ultimate=600))
MERGE = {"Home A": "Property", "Home B": "Property"}


@pytest.mark.parametrize("pattern", ["Home", "Ho*"])
def test_they_follow_a_rename_by_name_or_by_pattern(pattern):
    done = close(
        triangle("Haus"),
        triangle("Motor"),
        mapping={"Home": "Haus"},
        treaties=[quota_share(reserving_class=pattern)],
        adjustments=[adjustment(reserving_class=pattern, gross=100, ceded=25)],
        booked=[booked(900, reserving_class=pattern)],
    )
    assert totals(done, reserving_class="Haus", kind="projection") == approx([1000, 250, 750])
    assert totals(done, reserving_class="Haus", kind="margin")[2] == approx(900 - 750 - 75)
    assert totals(done, reserving_class="Motor") == approx([1000, 0, 1000])
    assert warnings(done) == set()


@pytest.mark.parametrize("treaty", [quota_share(), stop_loss(attachment=800)])
def test_the_parts_of_a_split_cede_and_book_what_the_whole_did(treaty):
    stated = {
        "treaties": [treaty | {"reserving_class": "Home"}],
        "booked": [booked(900, reserving_class="Home")],
    }
    whole, parts = close(triangle("Home"), **stated), close(*PARTS, mapping=SPLIT, **stated)
    assert totals(whole, "ultimate")[1] == approx(1250 if "share" in treaty else 1000)
    for amount in ("paid", "ibnr", "unpaid"):
        assert totals(parts, amount) == approx(totals(whole, amount))


def test_a_treaty_follows_a_merge_only_if_it_means_the_same_for_the_whole():
    def merged(treaty):
        return close(triangle("Property"), mapping=MERGE, treaties=[treaty])

    assert totals(merged(quota_share(reserving_class="Home*")))[1] == approx(250)
    for treaty in (
        quota_share(reserving_class="Home A"),
        stop_loss(reserving_class="Home*", attachment=600),
    ):
        done = merged(treaty)
        assert totals(done)[1] == 0
        assert warnings(done) == {"treaty_not_applied"}
        assert "before the merge that made Property" in views(done)["findings"]["message"].iloc[0]


def test_what_was_stated_for_a_part_is_not_taken_for_the_whole():
    done = close(triangle("Property"), mapping=MERGE, booked=[booked(5, reserving_class="Home A")])
    with pytest.raises(UsageError, match="now only part of Property"):
        views(done)
    stated = {"treaties": [quota_share(reserving_class="Vans")]}
    before = close(triangle("Cars"), triangle("Vans"), as_of="2023Q4", **stated)
    after = close(triangle("Cars", ultimate=2000), prior=before, mapping={"Vans": "Cars"}, **stated)
    with pytest.raises(UsageError, match="is for Vans, which is now only part of Cars"):
        views(after)


def test_an_unmapped_split_is_found_among_like_triangles_and_gives_one_mapping():
    def both(name, gross, net):
        return [triangle(name, ultimate=gross), triangle(name, "net", net)]

    # Motor's net losses also happen to be Cars' net plus Flats' gross.
    before = close(*both("Motor", 1500, 1200), triangle("Home", ultimate=1000), as_of="2023Q4")
    after = close(*both("Cars", 1030, 800), *both("Vans", 470, 400), *PARTS)
    prior = before.tables("triangles")["triangles"]
    found = check_inputs(after["cells"], after.assumptions, prior)
    (message,) = found.loc[found["rule"] == "class_unmapped", "message"]
    assert message.split("[mapping]\n")[1].splitlines()[:-1] == [
        '"Home" = { into = ["Flats", "Houses"], key = "paid" }',
        '"Motor" = { into = ["Cars", "Vans"], key = "paid" }',
    ]
