"""A selections sheet's edits as assumptions, to lay over those already stated."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.layers import merge
from reserving.assumptions.own_patterns import sole_name, spelling
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.methods.registry import traits_of
from reserving.reports.edits.reading import Edit

_SPELLINGS = 50


def as_overrides(edits: Sequence[Edit], assumptions: Assumptions) -> dict[str, Any]:
    blocks: dict[str, dict[str, Any]] = {}
    seen: set[tuple[str, str, str]] = set()
    for edit in edits:
        if (key := (edit.segment, edit.kind, edit.place)) in seen:
            raise UsageError(f"{edit.where}: an earlier row changes the same thing. Delete one.")
        seen.add(key)
        pattern, settings = _pattern(edit, assumptions), assumptions.for_segment(edit.segment)
        block = blocks.get(pattern, {})
        change = _origin(edit, settings) if edit.kind == "Origin" else _age(edit, settings, block)
        blocks[pattern] = merge(block, change)
    return {"segments": blocks} if blocks else {}


def without_effect(edits: Sequence[Edit], assumptions: Assumptions) -> Iterator[str]:
    """Edits that will be recorded, but cannot move the selected ultimate."""
    for edit in edits:
        if edit.kind != "Origin":
            continue
        origins = assumptions.for_segment(edit.segment).selection.origins
        start = parse_period(edit.place)[0]
        fixed = any(o.override is not None and start in parse_period(p) for p, o in origins.items())
        if fixed and (edit.weights or edit.loss_ratio is not None):
            yield f"{edit.where}: the ultimate is overridden, so weights and loss ratio do nothing."
        elif edit.loss_ratio is not None and not any(
            traits_of(method).uses_stated_loss_ratio for method in edit.methods
        ):
            yield (
                f"{edit.where}: no method with weight uses the loss ratio. Give some to one that "
                "does, such as reported bf."
            )


def difference(document: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """The part of some assumptions that `base` does not already state."""
    found = {}
    for key, value in document.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict) and key != "weights":
            if inner := difference(value, base[key]):
                found[key] = inner
        elif value != base.get(key):
            found[key] = value
    return found


def as_toml(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> str:
    """Lines for reserveflow.toml."""
    inner = {k: v for k, v in table.items() if isinstance(v, dict) and k != "weights"}
    lines = [f"{_key(k)} = {_value(v)}" for k, v in table.items() if k not in inner]
    own = ["\n".join([f"[{'.'.join(map(_key, path))}]", *lines])] if lines else []
    return "\n\n".join([*own, *(as_toml(v, (*path, k)) for k, v in inner.items())])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return re.sub("[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)


def _pattern(edit: Edit, assumptions: Assumptions) -> str:
    """A pattern for this segment alone, whose block is the last that applies to it.

    If the name already has a block which a later one could overrule, the name is spelt anew
    (`[a]uto`), so as to make a new block at the end.
    """
    name = sole_name(edit.segment, assumptions.by_class)
    last = assumptions.patterns_matching(edit.segment)[-1:]
    for pattern in (spelling(name, number) for number in range(_SPELLINGS)):
        if pattern in last or pattern not in assumptions.patterns:
            return pattern
    raise UsageError(
        f"{edit.where}: a later block of {assumptions.name} could overrule this. Move "
        f"[segments.{_value(name)}] to the end of it."
    )


def _age(edit: Edit, settings: Settings, block: Mapping[str, Any]) -> dict[str, Any]:
    for measure in edit.factors:
        if getattr(settings.development.pattern, measure):
            raise UsageError(
                f"{edit.where}: the assumptions supply this segment's whole {measure} pattern. "
                "Change development.pattern there."
            )
    if edit.kind == "Tail":
        if edit.factors and (age := settings.tail.from_age) not in (None, int(edit.place)):
            raise UsageError(
                f"{edit.where}: this row is the factor from {edit.place} months, but the "
                f"assumptions state this segment's tail from {age} months (tail.from_age). Change "
                "the tail there."
            )
        return {"tail": edit.factors | ({"reason": edit.reason} if edit.reason else {})}
    factors: dict[str, Any] = {m: {edit.place: factor} for m, factor in edit.factors.items()}
    if edit.reason:
        # A segment's factors share one reason, so each age's is added to it.
        so_far = block.get("development", {}).get("factors", {}).get("reason")
        so_far = so_far or settings.development.factors.reason or ""
        own = f"Age {edit.place}: {edit.reason}"
        factors["reason"] = so_far if own in so_far else "; ".join(filter(None, [so_far, own]))
    return {"development": {"factors": factors}}


def _origin(edit: Edit, settings: Settings) -> dict[str, Any]:
    reason = {} if edit.reason is None else {"reason": edit.reason}
    stated = {"weights": edit.weights, "ultimate": edit.ultimate}
    selection = {key: value for key, value in stated.items() if value is not None} | reason
    change: dict[str, Any] = {}
    if selection:
        change["selection"] = {"origins": {_period(edit, settings.selection.origins): selection}}
    if edit.loss_ratio is not None:
        expected = {"loss_ratio": edit.loss_ratio, **reason}
        change["expected"] = {"origins": {_period(edit, settings.expected.origins): expected}}
    return change


def _period(edit: Edit, stated: Mapping[str, Any]) -> str:
    """The origin as the assumptions spell it, if their spelling would overrule the sheet's."""
    months = parse_period(edit.place)
    rivals = [p for p in stated if months[0] in parse_period(p)]
    return min([*reversed(rivals), edit.place], key=lambda period: len(parse_period(period)))
