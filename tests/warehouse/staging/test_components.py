"""A class's triangles, from columns, headings, rows, sheets, files and transaction types."""

import pandas as pd
import pytest

from reserving.core.errors import DataRefused, UsageError
from reserving.data.attributes import class_of, completed, segment_name
from reserving.readers.interpretation.components.wording import part_in
from tests.reserving.readers.support import read, triangle
from tests.warehouse.staging.books import PAID, all_findings, cells, csv, latest, payments, warnings

ON = "data.components = true\n"
KEYS = ["origin", "age_months"]
SHARES = {
    ("Gross", "Loss"): 1.0,
    ("Net", "Loss"): 0.8,
    ("Gross", "ALAE"): 0.1,
    ("Gross", "Salvage"): 0.05,
}
BOOK = {
    "Motor (gross loss)": 4000,
    "Motor (net loss)": 3200,
    "Motor (gross alae)": 400,
    "Motor (gross salvage)": 200,
}
BASE = cells(line="Motor")[["line", *KEYS]]


def paid(share):
    return cells()["paid"] * share


def in_columns(names=("reinsurance", "component")):
    parts = (dict(zip(names, key, strict=True), paid=paid(k)) for key, k in SHARES.items())
    return pd.concat(BASE.assign(**part) for part in parts)


def in_headings():
    return BASE.assign(**{f"{side} Paid {part}": paid(k) for (side, part), k in SHARES.items()})


def sheet(share, title=None):
    rows = [[2020 + i, *(share * x for x in row)] for i, row in enumerate(PAID)]
    return [*([[title]] if title else []), ["Accident year", 12, 24, 36, 48], *rows]


@pytest.mark.parametrize(
    "given",
    [
        lambda: csv(in_columns()),
        lambda: csv(in_columns(("Basis", "Kind"))),
        lambda: csv(in_headings()),
        lambda: csv(in_headings().melt(["line", *KEYS], var_name="measure")),
        lambda: csv(in_headings().melt(["line", *KEYS], var_name="field")),
        lambda: {
            f"{side}_{part}.csv": csv(BASE.assign(paid=paid(k)))
            for (side, part), k in SHARES.items()
        },
        lambda: csv(
            pd.concat(
                BASE.assign(line=f"Motor {side} {part}", paid=paid(k))
                for (side, part), k in SHARES.items()
            )
        ),
    ],
    ids=["columns", "other headings", "headings", "rows", "rows by label", "files", "names"],
)
def test_every_long_layout_gives_the_same_triangles(given):
    result = read(given(), ON)
    assert latest(result) == BOOK
    salvage = result.value.segments.set_index("segment").loc["Motor (gross salvage)"]
    assert salvage[["reserving_class", "component", "reinsurance"]].tolist() == [
        "Motor",
        "salvage",
        "gross",
    ]
    assert set(all_findings(result, ON)["severity"]) == {"info"}


@pytest.mark.parametrize("titled", [False, True])
def test_sheets_and_titles_name_the_class_and_the_triangle(titled):
    shares = {f"Motor {side} paid {part}": k for (side, part), k in SHARES.items()}
    shares["Home gross paid"] = 2
    book = {name: sheet(k) for name, k in shares.items()}
    if titled:
        book = {"Data": [row for name, k in shares.items() for row in [*sheet(k, name), []]]}
    assert latest(read({"book.xlsx": book}, ON)) == BOOK | {"Home (gross loss)": 8000}


def test_a_file_named_for_salvage_keeps_the_losses_beside_it_as_losses():
    frame = BASE.assign(**{"Paid Claims": paid(1), "Received Salvage and Subrogation": paid(0.05)})
    result = read({"motor_salvage.csv": csv(frame)}, ON)
    assert latest(result) == {"Motor": 4000, "Motor (salvage)": 200}


def test_transaction_types_with_codes_of_the_users():
    frame = payments().rename(columns={"paid": "amount"})
    kinds = {"Loss payment": 1, "EXP": 0.1, "Salvage": -0.02, "Subrogation": -0.03, "Medical": 0.5}
    rows = pd.concat(frame.assign(type=k, amount=frame["amount"] * x) for k, x in kinds.items())
    with pytest.raises(DataRefused, match=r"data\.component_names"):
        read(csv(rows), ON)
    result = read(csv(rows), ON + 'data.component_names = { alae = "EXP", medical = [] }')
    home = frame["amount"][frame["line"] == "Home"].sum()
    shares = {"Home": 1, "Home (alae)": 0.1, "Home (salvage)": 0.05, "Home (medical)": 0.5}
    assert {name: latest(result)[name] / home for name in shares} == pytest.approx(shares)


def test_transactions_with_a_column_for_each_component():
    frame = payments().assign(ALAE=10.0, Recoveries=lambda f: (f.index % 9 == 0) * 5.0)
    result = latest(read(csv(frame), ON))
    home = frame[frame["line"] == "Home"]
    for name, column in (("", "paid"), (" (alae)", "ALAE"), (" (salvage)", "Recoveries")):
        assert result[f"Home{name}"] == pytest.approx(home[column].sum())


@pytest.mark.parametrize(
    ("text", "component", "reinsurance"),
    [
        ("Gross Paid ALAE", "alae", "gross"),
        ("paid_dcc_ceded", "alae", "ceded"),
        ("Paid Loss & ALAE", None, None),
        ("Net paid, excluding ALAE", None, "net"),
        ("Paid net of salvage and subrogation", None, None),
        ("Paid gross of reinsurance", None, "gross"),
        ("Reinsurance recoveries", None, "ceded"),
        ("Received Salvage and Subrogation", "salvage", None),
        ("Paid allocated loss adjustment expenses", "alae", None),
        ("Incurred net losses and defense and cost containment expenses", None, "net"),
    ],
)
def test_what_a_heading_says(text, component, reinsurance):
    assert (part_in(text).component, part_in(text).reinsurance) == (component, reinsurance)


def test_a_total_of_components_is_not_counted_again():
    parts = {"Paid Loss": paid(1), "Paid ALAE": paid(0.1), "Paid Loss & ALAE": paid(1.1)}
    frame = BASE.assign(**parts)
    assert latest(read(csv(frame), ON)) == {"Motor": 4000, "Motor (alae)": 400}
    with pytest.raises(DataRefused, match="counted twice"):
        read(csv(frame.drop(columns="Paid Loss")), ON)


def test_premium_is_on_one_triangle_a_side_and_is_the_exposure_of_the_rest():
    premium = cells()["premium"]
    repeated = in_columns().assign(premium=[*premium, *0.8 * premium, *premium, *premium])
    headed = in_headings().assign(**{"Gross Premium": premium, "Net Premium": 0.8 * premium})
    apart = headed[["line", "origin", "Gross Premium", "Net Premium"]].drop_duplicates()
    for files in (csv(repeated), csv(headed), {"a.csv": csv(in_columns()), "b.csv": csv(apart)}):
        result = read(files, ON)
        assert latest(result) == BOOK
        assert latest(result, "premium") == {"Motor (gross loss)": 8550, "Motor (net loss)": 6840}
        assert latest(result, "exposure") == {
            "Motor (gross alae)": 8550,
            "Motor (gross salvage)": 8550,
        }


def test_salvage_is_positive_whichever_sign_each_file_gives_it():
    salvage = BASE.assign(component="salvage", paid=paid(0.1))
    is_new = salvage["origin"] + salvage["age_months"] / 12 == 2024
    files = {
        "old.csv": csv(salvage[~is_new].assign(paid=-paid(0.1))),
        "new.csv": csv(salvage[is_new]),
    }
    result = read(files, ON)
    assert triangle(result, segment="Motor (salvage)")["2022-01"] == {12: 39, 24: 88}
    assert not warnings(result)


def test_sparse_ceded_losses_raise_no_warnings():
    ceded = BASE.assign(reinsurance="ceded", paid=0.0, reported=paid(0.001))[:7]
    result = read(csv(pd.concat([cells(line="Motor", reinsurance="gross"), ceded])), ON)
    assert all_findings(result, ON).query("severity != 'info'")["message"].tolist() == []


def test_without_the_key_the_reading_is_unchanged_and_a_warning_names_it():
    frame = BASE.assign(**{"Paid Loss": paid(1), "Paid ALAE": paid(0.1), "Ceded Paid": paid(0.2)})
    result = read(csv(frame))
    assert latest(result) == {"Motor": 4000}
    assert "'Paid ALAE', 'Ceded Paid'" in warnings(result)["components_unread"]
    assert "components = true" in warnings(result)["components_unread"]
    both = pd.concat(payments().assign(reinsurance=side) for side in ("Gross", "Ceded"))
    assert "count some losses twice" in warnings(read(csv(both)))["components_unread"]


def test_a_control_total_is_of_one_side_with_salvage_taken_off():
    total = ON + '[[checks.control_totals]]\nvaluation_date = 2023-12-31\nsegments = "Motor"\n'
    result = read(csv(in_columns()), ON)
    with pytest.raises(UsageError, match="gross and net"):
        all_findings(result, total + "paid = 4200")
    for ledger, agrees in ((4200, True), (4600, False)):
        found = all_findings(result, total + f'reinsurance = "gross"\npaid = {ledger}')
        assert ("control_total" not in set(found["rule"])) == agrees


def test_names_give_their_class_back_and_old_tables_gain_the_attributes():
    for name in ("Motor", "Motor (UK)", "86/wkcomp"):
        assert {class_of(segment_name(name, part)) for part in ("loss", "alae")} == {name}
    old = completed(pd.DataFrame({"segment": ["A"], "line": ["x"]}))
    assert old.loc[0, ["reserving_class", "component"]].tolist() == ["A", "loss"]


BY_STATE = '[allocation]\nby = ["state"]\n'


def states():
    small = cells(line="Motor", State="NV")
    small[["paid", "reported", "premium"]] /= 10
    return pd.concat([cells(line="Motor", State="CA"), small[1:]])


@pytest.mark.parametrize("apart", [False, True])
def test_units_add_up_to_their_class_and_keep_their_latest_amounts(apart):
    files = (
        {f"{s}.csv": csv(own) for s, own in states().groupby("State")} if apart else csv(states())
    )
    result = read(files, BY_STATE)
    assert latest(result) == {"Motor": 4400}
    assert triangle(result, segment="Motor")["2020-01"] == {12: 410, 24: 995.5, 36: 1298, 48: 1441}
    assert set(triangle(result, "premium", "Motor")["2020-01"].values()) == {2200}
    units = result.value.extras["units"].set_index(["unit", "origin"])
    assert units.loc[("NV", "2023-01-01"), ["paid", "case", "premium"]].tolist() == [52, 58, 240]
    assert not warnings(result)


def test_units_of_transactions_with_premium_in_another_file():
    frame = payments().assign(state=lambda f: ["CA" if n.endswith("1") else "" for n in f["claim"]])
    premium = "line,state,origin,premium\nHome,CA,2023,5\nHome,TX,2023,7\n"
    result = read({"a.csv": csv(frame), "b.csv": premium}, BY_STATE)
    assert latest(result) == pytest.approx(frame.groupby("line")["paid"].sum().to_dict())
    assert latest(result, "premium") == {"Home": 12}
    units = result.value.extras["units"].groupby("unit")[["paid", "premium"]].sum()
    assert units.loc["(blank)", "paid"] == pytest.approx(frame["paid"][frame["state"] == ""].sum())
    assert units.loc["TX", "premium"] == 7


def test_a_unit_that_misses_a_diagonal_keeps_its_last_amount_with_a_warning():
    frame = states().reset_index(drop=True).drop(17)
    result = read(csv(frame), BY_STATE)
    assert triangle(result, segment="Motor")["2022-01"] == {12: 429, 24: 919}
    assert "NV" in warnings(result)["unit_missing"]


def test_a_class_beside_its_own_units_is_refused():
    with pytest.raises(DataRefused, match="counted twice"):
        read({"a.csv": csv(states()), "b.csv": csv(cells(line="Motor"))}, BY_STATE)
