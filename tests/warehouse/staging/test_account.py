"""Every amount in a file is used, or left out for a reason with a size."""

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import notes, read, triangle
from tests.warehouse.staging.books import all_findings, cells, csv, latest, payments, warnings
from warehouse.staging import ingest


def outcomes(result, heading, file="data.csv"):
    """Each outcome of a column, with its cells and amount."""
    lines = result.tables["file_account"].query("heading == @heading and file == @file")
    sums = lines.groupby("outcome")[["cells", "amount"]].sum()
    return {outcome: (row.cells, pytest.approx(row.amount)) for outcome, row in sums.iterrows()}


def test_a_column_is_split_into_what_was_used_and_each_reason_why_not():
    text = csv(cells(note="x")) + "Total,,8300,11840,,\n"
    result = read(text, "data.scale = 1000", as_of="2022Q4")
    assert outcomes(result, "paid") == {
        "held": (11, 16_600),
        "totals": (1, 8_300),
        "after the valuation date": (4, 4_000),
        "used": (6, 4_300),
    }
    account = result.tables["file_account"]
    rows = account.dropna(subset="rows").set_index("outcome")["rows"].to_dict()
    assert rows == {"held": 11, "totals": 1, "after the valuation date": 4, "read": 6}
    assert account["cells"][account["outcome"] == "held"].sum() == 6 * 10 + 3
    assert "amounts_left_out" not in warnings(result)


@pytest.mark.parametrize("stage", ["add_up_transactions", "fill_quiet_periods"])
def test_an_amount_that_a_stage_loses_is_critical(monkeypatch, stage):
    sound = getattr(ingest, stage)

    def lossy(*arguments, **keywords):
        readings = sound(*arguments, **keywords)
        rows = readings[0].rows
        rows.loc[rows["paid"].idxmax(), "paid"] -= 25
        return readings

    monkeypatch.setattr(ingest, stage, lossy)
    found = read(csv(payments())).tables["findings"].query("severity == 'critical'")
    assert found[["rule", "amount"]].to_numpy().tolist() == [
        ["unexplained_difference", pytest.approx(25)]
    ]


def test_a_material_restatement_is_a_warning_and_a_small_one_is_not():
    old = cells().query("origin + age_months / 12 < 2024")
    for change, warned in ((2, False), (200, True)):
        earlier = old.assign(paid=old["paid"].mask(old.index == 0, 410 + change))
        result = read({"old.csv": csv(earlier), "new.csv": csv(cells())})
        assert outcomes(result, "paid", "old.csv")["replaced by new.csv"] == (1, 410 + change)
        assert ("differ from them by 200.00" in notes(result, "amounts_left_out")) == warned
        assert ("amounts_left_out" in warnings(result)) == warned


def test_an_unread_column_of_money_is_warned_of_with_its_total():
    result = read(csv(cells(**{"Legal fees": 50, "Policy limit": 10**6})))
    assert "10 cells under 'Legal fees', of 500.00" in warnings(result)["amounts_left_out"]
    assert "limit" not in warnings(result)["amounts_left_out"]


@pytest.mark.parametrize("missing", ["#N/A", "NULL", ""])
def test_a_payment_with_no_amount_is_warned_of_however_small(missing):
    frame = payments().astype({"paid": object})
    kept = frame["paid"].drop([3, 9]).sum()
    frame.loc[[3, 9], "paid"] = missing
    result = read(csv(frame))
    [found] = result.tables["findings"].query("rule == 'amount_missing'").itertuples()
    assert (found.source, found.severity) == ("data.csv, row 5", "warning")
    assert found.message.startswith("2 rows")
    assert sum(latest(result).values()) == pytest.approx(kept)


@pytest.mark.parametrize("position", [0, 2, 5])
@pytest.mark.parametrize("closes", [7, 30])
def test_a_stray_quote_is_refused_at_its_row(position, closes):
    frame = payments()
    frame.insert(position, "note", "ok")
    frame.loc[[6, closes], "note"] = ["<burst pipe", "pipe 2<"]
    with pytest.raises(DataRefused, match=r"row 8: a quote opens"):
        read(csv(frame).replace("<", '"'))


def test_a_note_of_several_lines_is_still_one_value():
    frame = payments().assign(note="ok")
    frame.loc[6, "note"] = "Flat 2, 14 High Street, Leeds\nrang on 3 May, no answer, try again"
    assert sum(latest(read(csv(frame))).values()) == pytest.approx(frame["paid"].sum())


@pytest.mark.parametrize(
    "header",
    [
        "origin,age_months,reported,paid,premium",
        "age_months,origin,paid,reported,premium",
        "origin,age_months,paid ($000),reported,premium",
        "origin,age_months,paid EUR,reported,premium",
        "origin,age_months,ceded paid,reported,premium",
    ],
)
def test_a_later_header_must_be_the_same_as_the_first(header):
    lines = csv(cells()).splitlines()
    with pytest.raises(DataRefused, match="row 6: this looks like a second header"):
        read("\n".join([*lines[:5], header, *lines[5:]]))
    assert latest(read("\n".join([*lines[:5], lines[0].upper(), *lines[5:]]))) == {"all": 4000}


@pytest.mark.parametrize("copied", ["all", "sorted", "part"])
def test_an_extract_added_twice_is_refused_and_each_way_out_is_right(copied):
    frame = payments()
    frame = pd.concat([frame[:1], frame])  # Two payments that really are alike.
    twice = pd.concat([frame, frame[40:60] if copied == "part" else frame])
    twice = twice.sort_values(["claim", "paid"]) if copied == "sorted" else twice
    with pytest.raises(DataRefused, match=r"repeat an earlier row.*data\.repeated_rows"):
        read(csv(twice))
    for choice, right in (("drop", frame), ("keep", twice)):
        result = read(csv(twice), f'data.repeated_rows = "{choice}"')
        assert sum(latest(result).values()) == pytest.approx(right["paid"].sum())


def test_an_extract_added_twice_is_found_under_other_row_numbers():
    twice = pd.concat([payments()] * 2)
    text = csv(twice.assign(row=range(len(twice))))
    with pytest.raises(DataRefused, match="in every column that is read"):
        read(text)
    once = read(text, 'data.repeated_rows = "drop"')
    assert sum(latest(once).values()) == pytest.approx(payments()["paid"].sum())


def test_a_few_rows_that_differ_only_in_an_unused_column_are_not_repeats():
    twice = pd.concat([payments(), payments().head(8)])
    result = read(csv(twice.assign(cheque_ref=range(len(twice)))))
    assert sum(latest(result).values()) == pytest.approx(twice["paid"].sum())
    assert not warnings(result)


def test_a_loss_run_added_twice_is_refused():
    run = payments().groupby(["claim", "loss date"], as_index=False)["paid"].sum()
    with pytest.raises(DataRefused, match="repeat an earlier row"):
        read(csv(pd.concat([run] * 2)), "data.cumulative = true\ndata.valuation_date = 2023-12-31")


@pytest.mark.parametrize("files", [1, 2])
def test_two_views_of_one_book_are_critical(files):
    whole = cells()[["origin", "age_months", "paid"]]
    north, home = whole["paid"] // 3 + whole.index, whole["paid"] // 2 - 7 * whole.index
    parts = {"North": north, "Home": home, "South": whole["paid"] - north}
    parts["Motor"] = whole["paid"] - home
    frames = [whole.assign(segment=name, paid=paid) for name, paid in parts.items()]
    given = {f"{n}.csv": csv(pd.concat(frames[n::files])) for n in range(files)}
    [found] = all_findings(read(given)).query("severity == 'critical'").itertuples()
    assert found.rule == "two_views"
    assert "'North', 'South'" in found.message


def test_two_currencies_are_critical_until_there_are_rates():
    frame = pd.concat([cells(segment="A", ccy="usd"), cells(segment="B", ccy="JPY", paid=1)])
    result = read(csv(frame))
    assert result.value.segments["currency"].tolist() == ["USD", "JPY"]
    assert "mixed_currencies" in set(all_findings(result).query("severity == 'critical'")["rule"])
    rates = '[currency]\nreporting = "USD"\nrates.2023-12-31 = { JPY = 0.007 }'
    assert "mixed_currencies" not in set(all_findings(result, rates)["rule"])
    assert read(csv(frame), 'data.columns.currency = ""').value.segments["currency"].isna().all()


def test_a_currency_is_read_from_a_heading_a_sign_or_a_setting():
    paid = cells()[["origin", "age_months", "paid"]]
    files = {
        "a.csv": csv(paid.rename(columns={"paid": "Paid (EUR)"})),
        "b.csv": csv(paid.assign(paid="£" + (2 * paid["paid"]).astype(str))),
        "c.csv": csv(paid.assign(paid=3 * paid["paid"])),
    }
    result = read(files, 'data.files."c.csv".currency = "CHF"')
    assert latest(result) == {"all/EUR": 4000, "all/GBP": 8000, "all/CHF": 12000}
    with pytest.raises(DataRefused, match=r"c\.csv, row 2: nothing says which currency"):
        read(files)


def test_each_way_out_of_transactions_in_two_currencies_is_right():
    frame = payments().assign(currency=lambda f: ["EUR" if n % 3 else "USD" for n in f.index])
    with pytest.raises(DataRefused, match=r"data\.components = true.*data\.columns\.currency"):
        read(csv(frame))
    apart = latest(read(csv(frame), "data.components = true"))
    for (line, code), paid in frame.groupby(["line", "currency"])["paid"].sum().items():
        assert apart[f"{line} (loss, {code})"] == pytest.approx(paid)
    together = latest(read(csv(frame), 'data.columns.currency = ""'))
    assert together == pytest.approx(frame.groupby("line")["paid"].sum().to_dict())


def test_ratios_given_as_losses_are_warned_of():
    ratios = cells().assign(paid=lambda f: f["paid"] / f["premium"]).iloc[:, :3]
    assert "looks_like_ratios" in set(all_findings(read(csv(ratios)))["rule"])
    assert "looks_like_ratios" not in set(
        all_findings(read(csv(ratios), "data.scale = 1e6"))["rule"]
    )


def test_a_pattern_that_matches_no_file_is_reported_with_one_that_does():
    result = read(csv(cells()), '[data.files."inbox/data.csv"]\nscale = 1000')
    assert 'write [data.files."data.csv"]' in warnings(result)["assumption_unused"]
    assert latest(read(csv(cells()), '[data.files."data.csv"]\nscale = 1000')) == {"all": 4_000_000}
    assert (
        "'data.csv'"
        in warnings(read(csv(cells()), 'data.files."x*".scale = 2'))["assumption_unused"]
    )


def test_parquet_with_an_unused_column_of_bytes(tmp_path):
    table = pa.Table.from_pandas(cells()).append_column("hash", pa.array([b"\xff\x00"] * 10))
    parquet.write_table(table, tmp_path / "data.parquet")
    assert triangle(read(tmp_path / "data.parquet"))["2022-01"] == {12: 390, 24: 880}


def test_one_monthly_diagonal_can_pass_the_limit_on_cells():
    origins = pd.period_range("1964-01", "2023-12", freq="M").astype(str)
    frame = pd.MultiIndex.from_product([range(97), origins], names=["segment", "origin"]).to_frame()
    with pytest.raises(DataRefused, match="50,284,800 triangle cells"):
        read(csv(frame.assign(valuation_date="2023-12-31", paid=5)))


def test_a_full_stop_after_a_name_does_not_make_a_segment_silently():
    frame = payments()
    frame.loc[4, "line"] = "Home."
    assert "'Home.' was read as a different" in warnings(read(csv(frame)))["segments_inferred"]
