"""How two sets of assumptions differ, in an actuary's words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserveflow.workbench.edits import ALL_PERIODS
from reserving.assumptions.editing import ABSENT, changes, value_at
from reserving.assumptions.own_patterns import spelt_name
from reserving.assumptions.toml_text import Keys, key_text, value_text
from reserving.reports.content.wording import words

_OVERRIDES = {"ultimate": "ultimate", "ibnr": "IBNR", "unpaid": "reserve"}
_SWITCHES = {"credibility": "credibility", "exclude_high_low": "leaving out high and low"}


def changes_in_words(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """A line for each assumption that differs. Both documents are those in force at one date."""
    return [line for line, _ in _changes(old, new)]


def removals_in_words(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Those lines that are of an assumption which has gone."""
    return [line for line, has_gone in _changes(old, new) if has_gone]


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[tuple[str, bool]]:
    lines = []
    for keys, was, now in changes(old, new):
        scope, inner = (keys[1], keys[2:]) if keys[0] == "segments" else (None, keys)
        lead = f"{spelt_name(scope) or scope}: " if scope else ""
        if inner == ("development", "exclude"):
            shared = value_at(old if was is ABSENT else new, inner)
            lines += [(lead + line, gone) for line, gone in _exclusions_in_words(was, now, shared)]
        elif inner[-1] not in ("reason", "from_age"):
            name, text = describe(inner, was if now is ABSENT else now)
            before = "" if was is ABSENT else f" (was {describe(inner, was)[1]})"
            line = f"{lead}{name} {'cleared' if now is ABSENT else text}{before}"
            lines.append((line, now is ABSENT))
    return lines


def describe(keys: Keys, value: Any) -> tuple[str, str]:
    """The name of an assumption and its value, as an actuary would say them."""
    match keys:
        case ("development", "factors", measure, age):
            return f"{measure} factor from {age} months", f"{value:.4f}"
        case ("development", "periods"):
            return "periods averaged", "all" if value == ALL_PERIODS else f"latest {value}"
        case ("development", "exclude"):
            return "link ratios left out", "; ".join(map(_rule_in_words, value)) or "none"
        case ("development", key) if key in _SWITCHES:
            return _SWITCHES[key], "on" if value else "off"
        case ("development", "average") | ("tail", "method"):
            return " ".join(keys).removeprefix("development "), words(value)
        case ("tail", "paid" | "reported" as measure):
            return f"{measure} tail", f"{value:.4f}"
        case ("selection", *origin, "weights"):
            total = sum(value.values())
            shares = (f"{100 * w / total:.3g}% {words(name)}" for name, w in value.items())
            return " ".join([*origin[1:], "weights"]), ", ".join(shares)
        case ("selection", "origins", origin, "loss_ratio"):
            return f"{origin} overriding loss ratio", f"{value:.1%}"
        case ("selection", "origins", origin, key) if key in _OVERRIDES:
            return f"{origin} overriding {_OVERRIDES[key]}", f"{value:,.12g}"
        case ("expected", *origin, "loss_ratio"):
            return " ".join([*origin[1:], "expected loss ratio"]), f"{value:.1%}"
    if isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
        return key_text(keys), "; ".join(map(_item_in_words, value)) or "none"
    return key_text(keys), value_text(value)


def _item_in_words(item: Mapping[str, Any]) -> str:
    """An entry of a list, such as a treaty or a rule by age."""
    if "up_to_months" in item and "weights" in item:
        weights = describe(("selection", "weights"), item["weights"])[1]
        return f"up to {item['up_to_months']} months, {weights}"
    return str(item.get("name") or item.get("reserving_class") or value_text(item))


def _exclusions_in_words(was: Any, now: Any, shared: Any) -> list[tuple[str, bool]]:
    inherited = [] if shared is ABSENT else shared
    before, after = (
        [_rule_in_words(rule) for rule in (inherited if rules is ABSENT else rules)]
        for rules in (was, now)
    )
    gone = [(f"no longer leaves out {rule}", True) for rule in before if rule not in after]
    return gone + [(f"leaves out {rule}", False) for rule in after if rule not in before]


def _rule_in_words(rule: Mapping[str, Any]) -> str:
    phrases = {"origin": "of {}", "age": "from {} months", "diagonal": "ending in {}"}
    place = [phrase.format(rule[key]) for key, phrase in phrases.items() if key in rule]
    noun = "link ratio" if {"age", "measure"} <= set(rule) else "link ratios"
    return " ".join(filter(None, ["the", rule.get("measure"), noun, *place]))
