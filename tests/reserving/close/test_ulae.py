import pandas as pd
import pytest
from pytest import approx

from reserving.core.errors import UsageError
from tests.reserving.close.books import (
    adjustment,
    booked,
    close,
    quota_share,
    totals,
    triangle,
    views,
    warnings,
)

GROSS = triangle()


def by_year(*amounts):
    return {str(2021 + i): amount for i, amount in enumerate(amounts)}


@pytest.mark.parametrize(("pure_ibnr", "reserve"), [(316, 27.8), (19, 21.1)])
def test_the_classical_rule_as_published(pure_ibnr, reserve):
    done = close(
        triangle(years=[2024]).assign(paid=100.0, reported=100.0 + 603),
        selection={"origins": {"2024": {"ibnr": 316}}},
        ulae={"ratio": 0.045, "pure_ibnr_share": pure_ibnr / 316},
    )
    assert totals(done, component="ulae")[2] == approx(reserve, abs=0.05)


@pytest.mark.parametrize("month", ["03-31", "09-30"])
def test_the_ratio_is_measured_between_year_ends_too(month):
    """Each origin pays 10 a month for two years, so 240 is paid in a calendar year."""
    cells = pd.DataFrame(
        {"origin": year, "age_months": age, "paid": 10.0 * min(age, 24)}
        for year in range(2019, 2025)
        for age in range(int(month[:2]), 12 * (2025 - year), 12)
    )
    done = close(cells, ulae={"paid": {"2022": 12, "2023": 12}})
    assert done["cells"].valuation_date.isoformat() == f"2024-{month}"
    assert views(done)["ulae_ratios"]["losses"].tolist() == approx([240, 240])


def test_kittels_ratio_as_published():
    ulae = {
        "method": "kittel",
        "paid": by_year(1870, 1890, 1910, 1990),
        "paid_losses": by_year(18_700, 19_200, 18_900, 19_800),
        "incurred_losses": by_year(35_500, 36_500, 36_400, 37_400),
    }
    done = close(GROSS, ulae=ulae)
    assert views(done)["ulae_ratios"]["selected_ratio"].tolist() == approx([0.069] * 4, abs=5e-4)
    assert totals(done, component="ulae")[2] == approx(7660 / 111_200 * (300 + 400))


@pytest.mark.parametrize(
    ("settings", "losses", "work"),
    [
        # 2024 paid 400 x 2 + 300 + 200 + 100, reported 700 x 2 + 200 + 100, and opened 2,000.
        # Case is 300 x 2 + 200 + 100, and IBNR 300 x 2 + 100.
        ({"method": "classical"}, 1400, 450 + 700),
        ({"method": "kittel"}, (1400 + 1700) / 2, 450 + 700),
        ({"method": "generalised", "opening": 0.6}, 1200 + 560, 0.6 * 700 + 0.4 * 1600),
        (
            {"method": "generalised", "opening": 0.6, "closing": 0.1, "paid_on_open_ratio": 0.5}
            | {"closed_losses": {"2024": 1000}, "pure_ibnr_share": 0.5},
            1200 + 0.3 * 1400 + 100,
            0.6 * 350 + 0.3 * 1600 + 0.1 * (1600 + 450),
        ),
    ],
)
def test_the_ratio_is_measured_on_the_triangles(settings, losses, work):
    growing = triangle(ultimate=dict.fromkeys(range(2020, 2024), 1000) | {2024: 2000})
    done = close(growing, ulae={"paid": {"2024": 70, "2025": 999}, **settings})
    assert totals(done, component="ulae") == approx([70 / losses * work, 0, 70 / losses * work])


def test_it_is_on_gross_losses_and_adjustments_and_is_not_ceded():
    parts = [triangle(ultimate=100, component=name) for name in ("alae", "salvage", "large")]
    done = close(
        GROSS,
        *parts,
        ulae={"ratio": 0.1},
        treaties=[quota_share()],
        adjustments=[adjustment(gross=200, ceded=50)],
        booked=[booked(1500)],
    )
    assert totals(done, component="ulae") == approx([97, 0, 97])


def test_classes_share_a_measured_ratio_unless_they_have_their_own():
    book = (
        triangle(currency="USD"),
        triangle("Home", currency="EUR"),
        triangle("Pet", currency="USD"),
    )
    done = close(
        *book,
        currency={"reporting": "USD", "rates": {"2024Q4": {"EUR": 2}}},
        ulae={"paid": {"2024": 200}},
        segments={"Pet*": {"ulae": {"ratio": 0.2}}},
    )
    found = [totals(done, component="ulae", reserving_class=n)[2] for n in ("Motor", "Home", "Pet")]
    assert found == approx([0.05 * 700, 0.05 * 1400, 0.2 * 700])


def test_what_the_data_lacks_is_said():
    done = close(GROSS.drop(columns="reported"), ulae={"ratio": 0.1})
    assert (totals(done, component="ulae")[2], warnings(done)) == (approx(100), {"ulae_incomplete"})
    with pytest.raises(UsageError, match="do not give the losses of any year"):
        close(GROSS, ulae={"paid": {"2015": 10}})["ledger"]


@pytest.mark.parametrize(("share", "reserve"), [(1, -15), (0, 0)])
def test_negative_ibnr_that_makes_ulae_negative_is_questioned(share, reserve):
    """Case reserves of 300 are selected as wholly redundant: 10% of (300 / 2 - 300)."""
    done = close(
        triangle(years=[2024]),
        selection={"origins": {"2024": {"ibnr": -300}}},
        ulae={"ratio": 0.1, "pure_ibnr_share": share},
    )
    assert totals(done, component="ulae")[2] == approx(reserve)
    assert ("negative_ulae" in warnings(done)) == (reserve < 0)
