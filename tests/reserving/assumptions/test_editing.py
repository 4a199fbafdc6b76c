"""Rewriting reserveflow.toml: it must mean what was asked, and keep all that was not."""

import copy
import random
import tomllib

import pytest

from reserving.assumptions.editing import ABSENT, changes, rewritten
from reserving.assumptions.layers import merge
from reserving.assumptions.toml_text import statements
from reserving.core.errors import UsageError

AWKWARD = '''\
# The house view.
expected.loss_ratio = 0.65   # from the plan
segments."early*".tail.paid = 1.01

[development]   # as last year
factors.paid = { 96 = 1.012, 108 = 1.008 }  # smoothed
factors.reason = """Two lines,
[not.a.heading] # and not a comment"""
exclude = [
  { origin = 2003, age = 12 },  # one large claim
  # the reform
  { diagonal = 2005 },
]

[segments.auto.tail]
paid = 1_0.5e-1 # odd, but valid

# Everything else.
[segments."*".selection]
weights = { paid_chain_ladder = 1 }
origins.2007 = { ultimate = 5, reason = 'a # sign' }

[[adjustments]] # hail
valuation_date = 2024-12-31

[[segments.auto.development.exclude]]
origin = 2001 # first

[report]
title = "Q4"

[[segments.auto.development.exclude]]
origin = 2002 # second

[segments.'a=b'.selection.weights]
paid_bf = 1 # young
# The end.'''


def comments(text):
    return sorted(comment for line in statements(text) for comment in line.comments)


def changed(text, more):
    return rewritten(text, merge(tomllib.loads(text), more))


def test_a_changed_value_keeps_its_spacing_and_its_comment():
    text = "[tail]\n  paid   = 1.05    # agreed\nreported = 1.0_1\n"
    assert changed(text, {"tail": {"paid": 1.1}}) == text.replace("1.05", "1.1")


def test_a_new_key_goes_before_the_comment_that_introduces_the_next_table():
    text = "[tail]\npaid = 1.05\n\n# Discounting\n[cashflows]\nrate = 0.04\n"
    expected = text.replace("1.05\n", "1.05\nreported = 1.02\n")
    assert changed(text, {"tail": {"reported": 1.02}}) == expected


def test_a_table_of_dotted_keys_gains_a_dotted_key():
    text = "[development]\nfactors.paid.12 = 2.0\nperiods = 5\n"
    more = {"development": {"factors": {"paid": {"24": 1.5}}}}
    assert changed(text, more) == text.replace("periods", "factors.paid.24 = 1.5\nperiods")


def test_a_new_pattern_goes_last_so_that_it_overrules_the_others():
    text = '[segments.a.tail]\npaid = 1.1\n[report]\n[segments."*".tail]\npaid = 1.2\n'
    more = {"segments": {"b/c": {"selection": {"weights": {"joint": 1}, "reason": 'A "b"\x1b'}}}}
    added = '\n[segments."b/c".selection]\nweights = { joint = 1 }\nreason = "A \\"b\\"\\u001b"\n'
    assert changed(text, more) == text + added


def test_a_pattern_keeps_its_rank_when_its_first_table_goes():
    text = '[segments.a.tail]\npaid = 1.1\n[segments."*".pool]\n[segments.a.pool]\nlend = false\n'
    wanted = tomllib.loads(text)
    del wanted["segments"]["a"]["tail"]
    expected = '[segments.a]\n[segments."*".pool]\n[segments.a.pool]\nlend = false\n'
    assert rewritten(text, wanted) == expected


def test_windows_line_endings_are_used_for_new_lines_too():
    text = AWKWARD.replace("\n", "\r\n")
    more = {"development": {"exclude": [{"diagonal": 2005}, {"origin": 1}]}, "tail": {"paid": 1.1}}
    assert "\n" not in changed(text, more).replace("\r\n", "")


def test_what_cannot_be_written_is_refused_with_the_lines_to_write():
    text = "[segments.a.tail]\npaid = 1.1\n[segments.b.tail]\npaid = 1.2\n"
    swapped = {"segments": {"b": {"tail": {"paid": 1.3}}, "a": {"tail": {"paid": 1.1}}}}
    with pytest.raises(UsageError, match=r"left as it is.*\nsegments\.b\.tail\.paid = 1\.3"):
        rewritten(text, swapped)


def test_changes_are_listed_by_key():
    old = {"tail": {"paid": 1.1}, "selection": {"weights": {"a": 1}}}
    new = {"selection": {"weights": {"b": 1}}, "pool": {"lend": False}}
    assert list(changes(old, new)) == [
        (("tail", "paid"), 1.1, ABSENT),
        (("selection", "weights"), {"a": 1}, {"b": 1}),
        (("pool", "lend"), ABSENT, False),
    ]


def _tables(table):
    yield table
    for value in table.values():
        if isinstance(value, dict):
            yield from _tables(value)


def _disturb(document, chance):
    table = chance.choice(list(_tables(document)))
    key = chance.choice([*table, "new", "é. x"])
    if table is document.get("segments"):
        table.setdefault(f"pattern {len(table)}", {"tail": {"paid": 1.5}})
    elif isinstance(table.get(key), list):
        kept = [item for item in table[key] if chance.random() < 0.6]
        table[key] = kept + [{"origin": 1999, "reason": "x\ny"}] * chance.randrange(2)
    elif key in table and key != "segments" and chance.random() < 0.4:
        del table[key]
    elif not isinstance(table.get(key), dict):
        fresh = [2.5, "a'\"#", {"weights": {"joint": 1}}, {}, [{"origin": 1}], [1, 2]]
        table[key] = chance.choice(fresh[:2] if key in table else fresh)


def test_any_changes_to_an_awkward_file_mean_what_was_asked_and_lose_no_comment():
    for seed in range(300):
        chance, wanted = random.Random(seed), copy.deepcopy(tomllib.loads(AWKWARD))
        for _ in range(chance.randint(1, 6)):
            _disturb(wanted, chance)
        text = rewritten(AWKWARD, wanted)
        found = tomllib.loads(text)
        assert found == wanted, seed
        assert list(found["segments"]) == list(wanted["segments"]), seed
        assert comments(text) == comments(AWKWARD), seed
    assert len(comments(AWKWARD)) == 13


def test_a_change_to_dated_judgement_is_written_one_value_a_line():
    text = "[segments.a.tail]\npaid = 1.1\nvalid_until = 2020\n"
    change = {"segments": {"a": {"tail": {"paid": 1.2, "reason": "Slower"}}}}
    assert rewritten(text, merge(tomllib.loads(text), change)) == (
        f'{text}\n[[dated]]\nsegments.a.tail.paid = 1.2\nsegments.a.tail.reason = "Slower"\n'
    )
