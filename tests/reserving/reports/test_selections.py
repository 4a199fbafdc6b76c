"""The selections sheet, read back."""

import tomllib

import openpyxl
import pandas as pd
import pytest

from reserveflow import sql
from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.core.errors import UsageError
from reserving.reports.edits.overrides import as_overrides, as_toml, without_effect
from reserving.reports.edits.reading import Edit, read_edits
from tests.paths import HALLIWELL
from tests.reserving.reports.support import AWKWARD, edited, pack_of, publish, sheet_rows, small
from warehouse.packs import writing

pytestmark = pytest.mark.xdist_group("reports")
TO_BF = {
    "Weight on paid local cape cod": None,
    "Weight on reported local cape cod": 0,
    "Weight on reported bf": 1,
}


def applied(edits, text=""):
    stated = Assumptions.parse(text)
    return Assumptions(merge(stated.document, as_overrides(edits, stated)))


def test_an_unedited_sheet_has_no_edits_even_when_saved_again(book, bare, tmp_path):
    for _, pack in (book, bare):
        assert read_edits(pack.workbook).rows == []
        assert read_edits(edited(pack.workbook, tmp_path / "saved.xlsx")).rows == []


def test_only_changed_cells_become_assumptions(book, tmp_path):
    path = edited(
        book[1].workbook,
        tmp_path / "mine.xlsx",
        ("industry", "12", {"Paid factor": 2.25, "Reason": "Slower"}),
        ("industry", "120", {"Reported factor": 1.03}),
        ("industry", "2007", {**TO_BF, "Expected loss ratio": 0.7, "Reason": 'Say "new"'}),
        (None, None, {"Weight on (choose)": "Weight on paid munich"}),
        ("industry", "2006", {"Weight on paid local cape cod": 0, "Weight on (choose)": 0.35}),
        (AWKWARD[3], "2006", {"Ultimate": 5}),
    )
    overrides = as_overrides(read_edits(path).rows, Assumptions())
    reason = {"reason": 'Say "new"'}
    assert overrides["segments"] == {
        "a[*]": {"selection": {"origins": {"2006": {"ultimate": 5}}}},
        "industry": {
            "development": {"factors": {"paid": {"12": 2.25}, "reason": "Age 12: Slower"}},
            "tail": {"reported": 1.03},
            "expected": {"origins": {"2007": {"loss_ratio": 0.7, **reason}}},
            "selection": {
                "origins": {
                    "2006": {"weights": {"reported_local_cape_cod": 0.65, "paid_munich": 0.35}},
                    "2007": {"weights": {"reported_bf": 1}, **reason},
                }
            },
        },
    }
    assert tomllib.loads(as_toml(overrides)) == overrides


@pytest.mark.parametrize("name", [*AWKWARD, "auto", "[?]"])
def test_an_edit_reaches_its_segment_alone_and_outranks_the_file(name):
    edit = Edit("here", name, "Tail", "120", None, {"paid": 1.3})
    blocks = as_toml({"segments": {name: {"tail": {"paid": 1.1}}, "*": {"tail": {"paid": 1.2}}}})
    result = applied([edit], blocks)
    others = {*AWKWARD, "auto", "?", "a1 \N{LATIN SMALL LETTER E WITH ACUTE}"} - {name}
    assert result.for_segment(name).tail.paid == 1.3
    assert {result.for_segment(other).tail.paid for other in others} == {1.2}


def test_edits_that_the_file_would_hide_are_made_to_count_or_are_reported():
    tail = Edit("here", "a", "Tail", "120", None, {"paid": 1.3})
    chosen = applied([tail], 'tail.method = "none"').for_segment("a").tail
    assert (chosen.method, chosen.paid, chosen.reported) == ("constant", 1.3, 1.0)
    with pytest.raises(UsageError, match="whole paid pattern"):
        applied([tail], "development.pattern.paid = { 12 = 0.5, 24 = 1 }")
    from_age = "tail = { paid = 1.5, from_age = %d }"
    assert applied([tail], from_age % 120).for_segment("a").tail.paid == 1.3
    with pytest.raises(UsageError, match="tail from 96 months"):
        applied([tail], from_age % 96)
    ultimate = Edit("here", "a", "Origin", "2007", None, ultimate=9.0)
    origins = applied([ultimate], "selection.origins.2007-01.ultimate = 1").for_segment("a")
    assert {p: o.ultimate for p, o in origins.selection.origins.items()} == {"2007-01": 9}
    idle = Edit("here", "a", "Origin", "2007", None, loss_ratio=0.6, methods=("paid_munich",))
    assert "no method with weight" in next(without_effect([idle], Assumptions()))


@pytest.mark.parametrize(
    ("place", "values", "message"),
    [
        ("12", {"Reported factor": "1,5"}, r"Selections!E6: expected a number"),
        ("12", {"Reported factor": None}, r"E6: the cell is empty"),
        ("12", {"Reported factor": -1}, "above zero"),
        ("12", {"Ultimate": 1}, "row 6: only the yellow cells"),
        ("2004", {"Expected loss ratio": 65}, "like 65%"),
        ("2004", {"Weight on paid bf": 0.5}, "add to 150.0%"),
        ("2004", {"Weight on (choose)": 0.5}, "names no method"),
    ],
)
def test_a_bad_cell_is_named(bare, tmp_path, place, values, message):
    with pytest.raises(UsageError, match=rf"bad\.xlsx.*{message}"):
        read_edits(edited(bare[1].workbook, tmp_path / "bad.xlsx", ("all", place, values)))


def test_a_file_that_is_no_workbook_is_refused(cli, bare):
    for path, message in ((bare[1].page, "cannot be opened"), ("gone.xlsx", "no file")):
        assert message in cli("what-if", selections=path, project=bare[0].root, code=2).err


def test_a_sheet_is_tried_at_its_own_date_and_says_if_the_assumptions_have_moved(
    cli, book, tmp_path
):
    cli("report", "2006Q4", project=book[0].root)
    old = book[0].reports / "2006-12-31" / "v1" / "workbook.xlsx"
    (tmp_path / "other.toml").write_text("tail.paid = 1.2")
    out = cli("what-if", selections=old, config=tmp_path / "other.toml", project=book[0].root).out
    assert "Against 2006-12-31" in out
    assert "written under other assumptions" in out


@pytest.mark.flow
@pytest.mark.long
def test_a_quarter_with_a_failed_report_and_a_sheet_fed_back(cli, tmp_path, monkeypatch):
    (tmp_path / "inbox").mkdir()
    small().to_csv(tmp_path / "inbox" / "data.csv", index=False)
    folder = tmp_path / "reports" / "2004-12-31"

    def ask(query):
        return sql(query, project=tmp_path).iloc[:, 0].tolist()

    with monkeypatch.context() as patch:
        patch.setattr(writing, "_install", lambda *_: 1 / 0)
        cli("run", project=tmp_path, code=1)
    assert ask("SELECT status FROM runs") == ["published"]
    assert list(folder.iterdir()) == []
    assert str(folder / "v1" / "report.html") in cli("rerun", project=tmp_path).out

    change = ("all", "2004", {**TO_BF, "Expected loss ratio": 0.9})
    mine = edited(folder / "v1" / "workbook.xlsx", tmp_path / "mine.xlsx", change)
    before = ask("SELECT ultimate FROM reserves WHERE year(origin) = 2004")[0]
    cdf = ask("SELECT cdf FROM factors WHERE measure = 'reported' AND age_months = 12")[0]
    expected = 190 + 0.9 * 300 * (1 - 1 / cdf)
    tried = pd.DataFrame(cli("what-if", selections=mine, format="json", project=tmp_path).json())
    assert before + tried["amount"].sum() == pytest.approx(expected)
    out = cli("run", selections=mine, project=tmp_path).out
    assert ask("SELECT ultimate FROM reserves WHERE year(origin) = 2004") == [
        pytest.approx(expected)
    ]

    # The new version's own sheet keeps the edits behind it, and a missing report is written.
    (folder / "v2" / "report.html").unlink()
    again = cli("run", selections=folder / "v2" / "workbook.xlsx", project=tmp_path).out
    assert "no new version" in again
    assert "other assumptions" not in again
    assert (folder / "v2" / "report.html").exists()

    printed = out[out.index("[segments") : out.index("Published")]
    (tmp_path / "reserveflow.toml").write_text(printed)
    assert "no new version" in cli("run", project=tmp_path).out


def test_the_evidence_stands_beside_the_cells_to_edit(book):
    rows = sheet_rows(book[1].workbook, "Selections")[0].set_index(["Segment", "Age or origin"])
    rows = rows.sort_index().loc["industry"]
    paid = pd.read_csv(HALLIWELL).pivot(index="origin", columns="age_months", values="paid")
    ratios = (paid[24] / paid[12]).dropna()
    latest = rows.filter(like="Paid link ratio").loc["12"].tolist()
    assert latest == pytest.approx(ratios.iloc[::-1].head(5).tolist())
    every = sheet_rows(book[1].workbook, "Link ratios")[0].query(
        "Segment == 'industry' and Measure == 'paid'"
    )
    assert every["12"].dropna().tolist() == pytest.approx(ratios.tolist())
    assert every.set_index("Accident year")["Ages left out of the averages"].dropna().to_dict() == {
        "2003": "12"
    }

    def stored(query):
        return sql(f"SELECT {query} AND segment = 'industry'", project=book[0].root).iloc[0, 0]

    then, now = "valuation_date = '2006-12-31'", "valuation_date = '2007-12-31'"
    assert rows.loc["12", "Prior paid factor"] == pytest.approx(
        stored(f"factor FROM factors WHERE {then} AND measure = 'paid' AND age_months = 12")
    )
    assert rows.loc["2005", "Prior ultimate"] == pytest.approx(
        stored(f"ultimate FROM reserves WHERE {then} AND year(origin) = 2005")
    )
    ladder = f"ultimate FROM estimates WHERE {now} AND method = 'paid_chain_ladder'"
    assert rows.loc["2005", "Ultimate by paid chain ladder"] == pytest.approx(
        stored(f"{ladder} AND year(origin) = 2005")
    )


def test_a_workbook_of_the_first_release_is_still_read(tmp_path):
    editable = ["Paid factor", "Reported factor", "Expected loss ratio", "Ultimate"]
    editable += ["Weight on paid bf", "Weight on (choose)", "Reason"]
    sheet = (old := openpyxl.Workbook()).create_sheet("Selections")
    sheet.append(
        ["Segment", "Row", "Age or origin", *editable, *(f"Published: {h}" for h in editable)]
    )
    sheet.append(["a", "Factor", "12", 2.0, 1.2, *[None] * 5, 1.9, 1.2])
    sheet.append(
        ["a", "Origin", "2007", None, None, 0.6, 50, 1, None, None, None, None, 0.6, 40, 1]
    )
    old.save(tmp_path / "old.xlsx")
    factor, origin = read_edits(tmp_path / "old.xlsx").rows
    assert (factor.factors, origin.ultimate, origin.weights) == ({"paid": 2.0}, 50, None)


def test_approval_rewrites_the_pack_and_names_edits_that_are_not_kept(cli, tmp_path):
    config = "segments.all.tail.paid = 1.07"
    project = publish(tmp_path, small(), config=config)
    page = pack_of(project).page
    out = cli("approve", by="The actuary", reason="Agreed", project=tmp_path).out
    assert "approved by The actuary" in page.read_text()
    assert "not kept in reserveflow.toml" in out
    assert "paid = 1.07" in out
    project.config.write_text(config)
    assert "not kept" not in cli("approve", by="Another", reason="Again", project=tmp_path).out
