import pytest

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.steps.names import check_names
from tests.helpers import review, rows
from tests.paths import HALLIWELL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[developement]", "unknown key 'developement'. Did you mean 'development'"),
        ("[tail]\nmethd = 'none'", "tail: unknown key 'methd'. Did you mean 'method'"),
        ("[selection]\nweights = {paid_chainladder = 1}", "Did you mean 'paid_chain_ladder'"),
        ("[segments.a.selection.origins.2001]\nweights = {jiont = 1}", "Did you mean 'joint'"),
        ("[ranges]\nmodel = 'mac'", "ranges.model: unknown range model 'mac'.*'mack'"),
        ("[selection]\nweights = {joint = 0}", "weight above zero"),
        ("[expected]\nloss_ratio = 65", "as a fraction: 0.65"),
        ("[development]\nperiods = true", "development.periods: expected a number"),
        ("[tail]\npaid = nan", "tail.paid"),
        ("[tail]\nmethod = 'constant'", "needs its factors"),
        ("[selection.origins.last]\nultimate = 1", "'last' is not a period"),
        ("[segments.'a*'.tail]\npaid = -1", r'\[segments."a\*"\]: tail.paid'),
        ("[segments.a.simulation]\ndraws = 10", "applies to the whole project"),
        ("[tail.origins.2003]\npaid = 1.1", r"tail: .* as in \[origins.2007.tail\]"),
        ("[origins.2003.tail]\npaid = -1", r"\[origins.2003\]: tail.paid"),
        ("[origins.2003.tial]\npaid = 1.1", "'tial' is not a section.*'tail'"),
        ("[origins.2003.selection]\nultimate = 1", r"write \[selection.origins.2003\]"),
        ("[origins.2003.expected]\nloss_ratio = 1", r"write \[expected.origins.2003\]"),
        ("[origins.2003.cashflows]\nperiod_months = 3", "is for a whole segment"),
        ("[origins.2003]\ntail = 1.1", "tail: expected a table"),
        ("[origins]\n2003 = 1.1", "origins.2003: expected a table"),
        ("[tail\n", "not valid TOML.*line 1"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_fix(text, message):
    with pytest.raises(UsageError, match=rf"mine\.toml.*{message}"):
        check_names(Assumptions.parse(text, "mine.toml"))


def test_later_patterns_win_and_weights_are_replaced_whole():
    assumptions = Assumptions.parse(
        """
        tail = { paid = 1.01, reported = 1.02 }
        selection.weights = { joint = 1 }
        [segments."*/wkcomp"]
        tail.paid = 1.2
        selection.weights = { paid_bf = 1 }
        [segments."86/*"]
        tail.paid = 1.3
        """
    )
    tails = [assumptions.for_segment(s).tail.paid for s in ("1/auto", "1/wkcomp", "86/wkcomp")]
    assert tails == [1.01, 1.2, 1.3]
    assert assumptions.for_segment("86/wkcomp").tail.reported == 1.02
    assert assumptions.for_segment("86/wkcomp").selection.weights == {"paid_bf": 1}


def test_a_later_tail_method_is_not_overruled_by_earlier_factors():
    assumptions = Assumptions.parse(
        """
        tail = { paid = 1.01, reported = 1.02, fit_from = 24 }
        segments.a.tail = { method = "weibull", reported = 1.03 }
        """
    )
    tail = assumptions.for_segment("a").tail
    assert (tail.paid, tail.reported, tail.fit_from) == (None, 1.03, 24)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("development.smooth_curve = 'weibull'", "smooth_curve"),
        ("development.benchmark_weight = 0.3", "benchmark_weight"),
        ("tail.attachment_age = 240", "attachment_age"),
        ("expected.loss_ratio = 0.7", "loss ratio"),
        ("expected.origins.2007.loss_ratio = 0.7", "loss ratio"),
        ("expected.loss_ratio = 0.7\nselection.origins.2007.weights = { paid_bf = 1 }", None),
    ],
)
def test_a_key_that_can_do_nothing_is_a_warning(text, key):
    found = review(HALLIWELL, text).tables("development", "tail", "selection")["findings"]
    messages = set(rows(found, rule="assumption_unused")["message"])
    assert [key in message for message in messages] == [True] * bool(key)


def test_a_fingerprint_follows_meaning_and_only_the_sections_in_view():
    def fingerprint(text, *sections):
        assumptions = Assumptions.parse(text)
        return (assumptions.only(*sections) if sections else assumptions).fingerprint()

    assert fingerprint("") == fingerprint("# note\n[development]\naverage = 'volume'")
    assert fingerprint("") == fingerprint("[compute]\ndask = 'local'")
    assert fingerprint("") != fingerprint("[tail]\npaid = 1.1")
    assert fingerprint("", "development") == fingerprint("[tail]\npaid = 1.1", "development")
    with pytest.raises(AttributeError):
        _ = Assumptions().only("development").shared.tail


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_as_editors_save_it(tmp_path, encoding):
    path = tmp_path / "a.toml"
    path.write_text('[tail]\r\nreason = "Société"\r\n', encoding=encoding, newline="")
    assert Assumptions.load(path).shared.tail.reason == "Société"
