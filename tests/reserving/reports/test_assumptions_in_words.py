"""The assumptions in force, as sentences."""

from datetime import date

import pandas as pd
import pytest

from reserving.assumptions import Assumptions
from reserving.assumptions.listing import listing
from reserving.reports.content.assumptions.phrases import phrase
from reserving.reports.content.assumptions.statements import Statements
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import PeriodName


def statements(*configs, renamed=False):
    """For valuations a year apart from 2024 backwards, the latest first."""
    runs = [{"run_id": n, "valuation_date": date(2024 - n, 12, 31)} for n in range(len(configs))]
    stated = [
        Assumptions.parse(text).at(r["valuation_date"])
        for text, r in zip(configs, runs, strict=True)
    ]

    def read(view, run_id, _):
        if view == "segments":
            return pd.DataFrame({"segment": ["auto", "home"]})
        if view == "regrouped_segments":
            return pd.DataFrame({"segment_before": ["motor"], "segment": ["auto"]})[: int(renamed)]
        rows = listing(stated[run_id])
        return rows if "valid_until" in rows else rows.assign(valid_until=pd.NaT)

    data = ReportData(runs[0], runs[1:], read, None, stated.__getitem__)
    return Statements(data, PeriodName())


def sentences(found):
    return {(row.scope, row.subject): row.text for row in found.stated.itertuples()}


def test_a_value_is_shown_only_for_the_segments_in_which_it_is_not_replaced():
    found = statements("""
        tail = { paid = 1.01, reported = 1.02 }
        selection.weights = { paid_chain_ladder = 1 }
        [segments."*"]
        selection.weights = { paid_bf = 1, reported_cape_cod = 3 }
        [segments.auto]
        tail.paid = 1.03
        selection.origins.2023 = { weights = { paid_bf = 1 }, ultimate = 5000 }
        [segments."[a]uto"]
        tail.paid = 1.04
        [segments.marine]
        tail.paid = 1.09
    """)
    assert sentences(found) == {
        ("home", "Tail"): "Paid tail factor of 1.01.",
        ("All", "Tail"): "Reported tail factor of 1.02.",
        ("All", "Selection"): "25% on paid Bornhuetter-Ferguson; 75% on reported Cape Cod.",
        ("auto", "Selection, accident year 2023"): "Ultimate set at 5,000.",
        ("auto", "Tail"): "Paid tail factor of 1.04.",
    }


def test_a_renamed_class_keeps_the_block_of_its_old_name():
    tail = "segments.motor.tail.paid = 1.1"
    found = statements(f'mapping.motor = "auto"\n{tail}', tail, renamed=True)
    assert found.changes["now"].tolist() == ["The class motor is now auto."]
    assert sentences(found)["auto", "Tail"] == "Paid tail factor of 1.1."


def test_rates_and_adjustments_of_other_dates_are_not_in_force():
    config = """
        currency = { reporting = "USD", rates = { 2023-12-31.EUR = 1.1, 2024-12-31.EUR = 1.04 } }
        adjustments = [
            { name = "Flood", origin = 2023, valuation_date = 2023-12-31, net = 7 },
            { name = "Hail", origin = 2024, valuation_date = 2024-12-31, gross = 4000 },
        ]
    """
    found = statements(config, config)
    assert sentences(found) == {
        ("All", "Exchange rates"): "Reported in USD; EUR at 1.04.",
        ("All", "Adjustments"): "Hail (accident year 2024, gross 4,000).",
    }
    changes = found.changes.set_index("subject")
    assert changes.loc["Exchange rates", ["was", "now"]].tolist() == ["EUR at 1.1.", "EUR at 1.04."]


def test_a_change_gives_both_sides_and_stating_a_default_is_none():
    found = statements('development = { average = "simple", decay = 1 }', "tail.paid = 1.05")
    assert found.changes[["subject", "was", "now"]].to_numpy().tolist() == [
        ["Development factors", "Volume-weighted averages (the default).", "Simple averages."],
        ["Tail", "Paid tail factor of 1.05.", "Not set."],
    ]


@pytest.mark.parametrize(
    ("key", "value", "subject", "text"),
    [
        ("new_section.stress_share", "0.25", "New section", "stress share: 25%"),
        ("origins.2007.tail.fit_from", "36", "Tail, accident year 2007", "fit from: 36"),
        (
            "selection.by_age[1]",
            '{"up_to_months": 24, "weights": {"paid_bf": 2}}',
            "Selection",
            "up to 24 months, 100% on paid Bornhuetter-Ferguson",
        ),
        (
            "development.exclude[2]",
            '{"origin": 2003, "age": 12}',
            "Development factors",
            "link ratios left out: accident year 2003, from 12 months",
        ),
    ],
)
def test_any_key_can_be_put_in_words(key, value, subject, text):
    found = phrase(key, value, PeriodName())
    assert (found.subject, found.text) == (subject, text)


def test_a_change_is_from_what_the_segment_had_even_if_another_block_gave_it():
    shared = "tail.paid = 1.02\nselection.weights = { paid_bf = 1, reported_bf = 1 }\n"
    own = "[segments.auto]\ntail.paid = 1.06\nselection.weights = { paid_bf = 1 }\n"
    found = statements(shared + own + "[segments.home]\ntail.paid = 1.02", shared)
    changes = found.changes.sort_values("subject", ascending=False)
    assert changes[["scope", "was", "now"]].to_numpy().tolist() == [
        ["auto", "Paid tail factor of 1.02.", "Paid tail factor of 1.06."],
        [
            "auto",
            "50% on paid Bornhuetter-Ferguson; 50% on reported Bornhuetter-Ferguson.",
            "100% on paid Bornhuetter-Ferguson.",
        ],
    ]
