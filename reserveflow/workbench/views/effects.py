"""The assumptions with the largest effect on a reserve, found by trying each on the engine."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserveflow.workbench.baseline import NOT_JUDGEMENT, class_reserves
from reserveflow.workbench.differences import describe
from reserveflow.workbench.edits import Edit
from reserveflow.workbench.engine import reserve_of, value_for
from reserveflow.workbench.history import with_values
from reserveflow.workbench.own_tables import Document
from reserveflow.workbench.sitting import Sitting
from reserveflow.workbench.snapshot import Snapshot
from reserveflow.workbench.views.triangle import expected_loss_ratio
from reserving.assumptions.editing import changes, value_at
from reserving.assumptions.section import MEASURES
from reserving.assumptions.toml_text import Keys
from reserving.core.arrays import finite, ignore_float_warnings
from reserving.core.errors import UsageError
from reserving.reports.content.wording import capital
from reserving.steps.estimation import SELECTION_SECTIONS
from reserving.valuation.selection import Selection

_FACTORS_TRIED = 3
_LOSS_RATIO_POINTS = 0.05
_CLASSES_LISTED = 10
_CLOSE_SECTIONS = ("ulae", "treaties", "adjustments", "booked", "reinsurance")


@dataclass(frozen=True)
class Trial:
    """An assumption, and the other snapshots that it is compared with."""

    name: str
    tried: str
    others: Sequence[Snapshot]


class _Overtaken(Exception):
    """An edit has made the answer out of date before it was finished."""


@ignore_float_warnings()
def effects_view(sitting: Sitting, segment: str | None) -> dict[str, Any]:
    """For one segment in its own currency or, with none, for the book's net reserve."""
    now = sitting.snapshot()

    def reserve(snapshot: Snapshot) -> float:
        if sitting.is_closed or sitting.snapshot().stamp != now.stamp:
            raise _Overtaken
        if segment is None:
            return _class_reserves(snapshot).sum(skipna=False)
        with sitting.turns.when_free():
            return reserve_of(value_for(snapshot.segment(segment), "selection", segment))[0]

    try:
        base = reserve(now)
        with sitting.turns.when_free():
            alternatives, judgement = [*_alternatives(now, segment)], [*_stated(now, segment)]
        sensitivities = _ranked(alternatives, lambda other: reserve(other) - base, base)
        stated = _ranked(judgement, lambda other: base - reserve(other), base)
    except _Overtaken:
        return {"stamp": None, "sensitivities": [], "stated": [], "note": ""}
    if segment is None:
        stated = sorted([*stated, *_judgement_by_class(now, base)], key=_size, reverse=True)
    whose = "the book's net reserve" if segment is None else "this triangle's reserve"
    note = (
        f"Each figure is a change in {whose}. A stated assumption's effect is the reserve with "
        "it, less the reserve without it."
    )
    return {"stamp": now.stamp, "sensitivities": sensitivities, "stated": stated, "note": note}


def _ranked(
    trials: Sequence[Trial], effect: Callable[[Snapshot], float], base: float
) -> list[dict[str, Any]]:
    found = []
    for trial in trials:
        amounts = [0.0]
        for other in trial.others:
            # Some assumptions cannot stand without another, and some alternatives do not apply.
            with contextlib.suppress(UsageError):
                amounts.append(effect(other))
        low, high = np.nanmin(amounts), np.nanmax(amounts)
        found.append({"name": capital(trial.name), "tried": trial.tried, "low": low, "high": high})
    return sorted((one for one in found if _size(one) > 1e-9 * abs(base)), key=_size, reverse=True)


def _size(effect: dict[str, Any]) -> float:
    return float(max(-effect["low"], effect["high"]))


def _alternatives(now: Snapshot, segment: str | None) -> Iterator[Trial]:
    """Other choices that an actuary might make. For the book, a class's own choices still win."""
    plain = now.in_force

    def stating(keys: Keys, *values: Any) -> list[Snapshot]:
        if segment is None:
            return [now.stating(with_values(plain, [(keys, value)])) for value in values]
        kind = "tail_method" if keys[0] == "tail" else keys[-1]
        origins = labels if kind == "weights" else [None]
        return [
            _edited(now, segment, [{"kind": kind, "origin": o, "value": v} for o in origins])
            for v in values
        ]

    selection = segment and value_for(now.shown(segment), "selection", segment)
    labels = _labels(selection) if selection else []
    ladders = [{f"{measure}_chain_ladder": 1} for measure in MEASURES]
    yield Trial(
        "weights on methods",
        "All on the paid, or the reported, chain ladder",
        stating(("selection", "weights"), *ladders),
    )
    yield Trial(
        "periods averaged",
        "The latest 3, and the latest 5",
        stating(("development", "periods"), 3, 5),
    )
    yield Trial(
        "kind of average",
        "Volume-weighted, and simple",
        stating(("development", "average"), "volume", "simple"),
    )
    yield Trial("credibility", "On, and off", stating(("development", "credibility"), True, False))
    yield Trial(
        "tail method",
        "No tail, and an exponential curve",
        stating(("tail", "method"), "none", "exponential"),
    )
    if segment and selection:
        yield from _factors(now, segment, selection)
        ratios = expected_loss_ratio(selection)[0, selection.present[0]]
        known = [
            (label, ratio)
            for label, ratio in zip(labels, ratios.tolist(), strict=True)
            if ratio >= 0
        ]
        shifted = [
            [
                {"kind": "expected_loss_ratio", "origin": o, "value": max(r + by, 0.0)}
                for o, r in known
            ]
            for by in (-_LOSS_RATIO_POINTS, _LOSS_RATIO_POINTS)
        ]
        others = [_edited(now, segment, edits) for edits in shifted if edits]
        yield Trial("expected loss ratios", "Five points either way", others)


def _factors(now: Snapshot, segment: str, selection: Selection) -> Iterator[Trial]:
    """The tails, and the factors whose standard errors bear on the most losses."""
    grid = selection.grid
    developments = value_for(now.segment(segment), "tail", segment)
    for measure, development in developments.items():
        links, tail = development.links, development.tail
        factors = np.append(links.age_to_age[0], tail.factor)
        errors = finite(np.sqrt(np.append(links.factor_variance[0], tail.factor_variance)), 0.0)
        ahead = grid.ahead(selection.latest.age[measure])[0]
        at_stake = finite(
            errors / factors * (np.abs(finite(selection.ultimate[0], 0.0)) @ ahead), 0.0
        )
        for i in [*np.argsort(-at_stake[:-1])[:_FACTORS_TRIED], grid.age_count - 1]:
            if at_stake[i] <= 0 or development.is_supplied[0]:
                continue
            age, is_tail = int(grid.ages[i]), i == grid.age_count - 1
            place: dict[str, Any] = {
                "kind": "tail" if is_tail else "factor",
                "measure": measure,
                "age": age,
            }
            if is_tail:
                other = next(m for m in MEASURES if m != measure)
                place["other_tail"] = finite(developments[other].tail.factor, 1.0).item()
            values = [float(v) for v in (factors[i] - errors[i], factors[i] + errors[i]) if v > 0]
            name = f"{measure} tail" if is_tail else f"{measure} factor from {age} months"
            others = [_edited(now, segment, [{**place, "value": value}]) for value in values]
            yield Trial(name, f"{factors[i]:.4f} ± {errors[i]:.4f}, one standard error", others)


def _stated(now: Snapshot, segment: str | None) -> Iterator[Trial]:
    """Each stated assumption, against doing without it. For the book, those that classes share."""
    plain = now.in_force
    shown = plain
    if segment is not None:
        patterns = now.shown(segment).assumptions.patterns_matching(segment)
        shown = {**plain, "segments": {pattern: plain["segments"][pattern] for pattern in patterns}}
    sections = {*SELECTION_SECTIONS, *(() if segment else _CLOSE_SECTIONS)} - {
        *NOT_JUDGEMENT,
        "quarter_end",
    }
    for keys, _, value in changes({}, shown):
        scope, inner = (keys[1], keys[2:]) if keys[0] == "segments" else (None, keys)
        is_own = scope is not None and now.engine.names.segment_of(scope) is not None
        if (
            inner[0] not in sections
            or inner[-1] in ("reason", "from_age")
            or (is_own and not segment)
        ):
            continue
        where = "" if is_own else f", for {scope}" if scope else ", for all classes" * bool(segment)
        reasons = (value_at(plain, (*keys[:n], "reason")) for n in range(len(keys) - 1, 0, -1))
        reason = next((text for text in reasons if isinstance(text, str)), "")
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for item in value:
                rest = [other for other in value if other is not item]
                name, text = describe(inner, [item])
                without = now.stating(with_values(plain, [(keys, rest)]))
                yield Trial(f"{name}: {text}{where}", item.get("reason", reason), [without])
        else:
            without = now.stating(_without(plain, keys))
            yield Trial("{}: {}".format(*describe(inner, value)) + where, reason, [without])


def _without(document: Document, keys: Keys) -> Document:
    """The assumptions without one value, and without whatever means nothing once it has gone."""
    table, removed = value_at(document, keys[:-1]), [keys[-1], "reason"]
    if keys[-2:-1] == ("tail",) and not set(MEASURES) & set(table) - {keys[-1]}:
        removed += ["from_age", *["method"] * (table.get("method") == "constant")]
    return with_values(document, [((*keys[:-1], key), None) for key in removed])


def _judgement_by_class(now: Snapshot, base: float) -> list[dict[str, Any]]:
    """What each class's own assumptions add together, from one review without any of them."""
    plain, class_of = now.in_force, now.engine.class_of
    blocks = plain.get("segments", {})
    own = {
        class_of[name]
        for pattern in blocks
        if (name := now.engine.names.segment_of(pattern)) in class_of
    }
    if not own:
        return []
    shared = {
        pattern: block
        for pattern, block in blocks.items()
        if now.engine.names.segment_of(pattern) is None
    }
    effects = _class_reserves(now) - _class_reserves(now.stating({**plain, "segments": shared}))
    effects = effects[effects.index.isin(own) & (effects.abs() > 1e-9 * abs(base))]
    largest = effects.loc[effects.abs().nlargest(_CLASSES_LISTED).index]
    return [
        {"name": f"{name}: all its own", "tried": "", "low": min(amount, 0), "high": max(amount, 0)}
        for name, amount in largest.items()
    ]


def _class_reserves(snapshot: Snapshot) -> Any:
    review = snapshot.engine.book(snapshot.document)
    with snapshot.engine.turns.when_free():
        return class_reserves(review["ledger"].table)


def _edited(now: Snapshot, segment: str, edits: Sequence[dict[str, Any]]) -> Snapshot:
    """The snapshot with some edits or, if they cannot be made, as it is."""
    try:
        return now.edited([Edit(segment=segment, **edit) for edit in edits])
    except UsageError:
        return now


def _labels(selection: Selection) -> list[str]:
    return np.array(selection.grid.origin_labels)[selection.present[0]].tolist()
