"""Stated values that the schema allows, but that are probably slips, such as 105 for 1.05.

One that cannot be meant stops a new run. One that is only unlikely raises a warning. They are
apart from the schema so that a version that was published with one can still be opened.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reserving.assumptions.resolution import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.assumptions.settings import Settings
from reserving.core.errors import UsageError

SECTIONS = (
    "tail",
    "development",
    "expected",
    "selection",
    "inflation",
    "clark",
    "mcclenahan",
    "berquist_sherman",
    "cashflows",
)
"""The sections that are looked at."""

_PERCENTAGE = 50
"""A factor this large is a percentage, except at an early age."""
_EARLY_MONTHS = 24
_LARGE_TAIL = 3
_LARGE_FLOOR = 1.5
_LOSS_RATIOS = (0.01, 3)
_LARGE_RATE = 0.3
_YEARS = 20
"""Late ages that are all this small were probably written in years."""


@dataclass(frozen=True)
class Doubt:
    """A doubtful value, in a sentence that gives its key and the likely fix."""

    text: str
    is_absurd: bool = False


def refuse_absurd(assumptions: Assumptions) -> None:
    """Stop at any value that cannot be meant, unless it belongs to a published version."""
    lines = [f"{place}: {doubt.text}" for place, doubt in doubts(assumptions) if doubt.is_absurd]
    if lines and not assumptions.is_published:
        raise UsageError("\n".join(lines))


def doubts(assumptions: Assumptions) -> list[tuple[str, Doubt]]:
    """Each doubtful value once, with the first place in the assumptions where it holds."""
    places: dict[Doubt, str] = {}
    for place, settings in assumptions.scopes(by_origin=True):
        for check in (_factors, _loss_ratios, _rates, _ages):
            for doubt in check(settings):
                places.setdefault(doubt, place)
    return [(place, doubt) for doubt, place in places.items()]


def _doubt(key: str, value: float, why: str, meant: float, is_absurd: bool = False) -> Doubt:
    return Doubt(f"{key} is {value:g}, {why}. Did you mean {meant:.10g}?", is_absurd)


def _factors(settings: Settings) -> Iterator[Doubt]:
    development = settings.development
    for measure in MEASURES:
        if (tail := getattr(settings.tail, measure)) is not None:
            yield from _factor(f"tail.{measure}", tail, _LARGE_TAIL)
        for age, factor in getattr(development.factors, measure).items():
            key, is_early = f"development.factors.{measure}.{age}", age < _EARLY_MONTHS
            yield from _factor(key, factor, _PERCENTAGE if is_early else 10, is_early)
    if development.floor is not None and development.floor > 1:
        yield from _factor("development.floor", development.floor, _LARGE_FLOOR)
    if (error := settings.tail.std_error) is not None and error >= 1:
        yield _doubt("tail.std_error", error, "as large as a whole factor", error / 100)
    for day, factor in settings.expected.reforms.items():
        if factor < 0.4:
            why = f"which takes away {1 - factor:.0%} of losses"
            yield _doubt(f"expected.reforms.{day}", factor, why, 1 - factor)


def _factor(key: str, value: float, large: float, is_early: bool = False) -> Iterator[Doubt]:
    why = f"which multiplies losses by {value:g}"
    if value >= _PERCENTAGE:
        yield _doubt(key, value, why, value / 100, is_absurd=not is_early)
    elif value >= large:
        yield _doubt(key, value, why, 1 + value / 100)
    elif value <= 0.5:
        why = f"which takes away {1 - value:.0%} of losses"
        yield _doubt(key, value, why, 1 + value, is_absurd=value <= 0.25)


def _loss_ratios(settings: Settings) -> Iterator[Doubt]:
    stated = {"expected.loss_ratio": settings.expected.loss_ratio}
    for section in ("expected", "selection"):
        for period, own in getattr(settings, section).origins.items():
            stated[f"{section}.origins.{period}.loss_ratio"] = own.loss_ratio
    low, high = _LOSS_RATIOS
    for key, ratio in stated.items():
        if ratio and not low <= ratio <= high:
            meant = ratio / 100 if ratio > high else ratio * 100
            yield _doubt(key, ratio, f"which is {100 * ratio:g}% of premium", meant)


def _rates(settings: Settings) -> Iterator[Doubt]:
    expected, cashflows = settings.expected, settings.cashflows
    stated: Mapping[str, float | None] = {
        "expected.trend": expected.trend,
        "expected.premium_trend": expected.premium_trend,
        **{f"expected.trends.{period}": rate for period, rate in expected.trends.items()},
        "inflation.future_rate": settings.inflation.future_rate if settings.inflation else None,
        "mcclenahan.severity_trend": settings.mcclenahan.severity_trend,
        "mcclenahan.volume_trend": settings.mcclenahan.volume_trend,
        "berquist_sherman.severity_trend": settings.berquist_sherman.severity_trend,
        "cashflows.rate": cashflows.rate,
        "cashflows.inflation_stress": cashflows.inflation_stress,
        **{f"cashflows.curve.{age}": rate for age, rate in cashflows.curve.items()},
    }
    for key, rate in stated.items():
        if rate and abs(rate) > _LARGE_RATE:
            meant = rate - 1 if rate > 0.9 else rate / 100
            yield _doubt(key, rate, f"which is {rate:.0%} a year", meant)
    for day, change in expected.rate_changes.items():
        if change > 0.7:
            why = f"which is a rise of {change:.0%}"
            yield _doubt(f"expected.rate_changes.{day}", change, why, change - 1)


def _ages(settings: Settings) -> Iterator[Doubt]:
    """Ages are in months. Those that say where development ends are seldom in the first year."""
    ends = {
        "tail.from_age": settings.tail.from_age,
        "tail.attachment_age": settings.tail.attachment_age,
        "clark.truncation_age": settings.clark.truncation_age,
    }
    for key, age in ends.items():
        if age is not None and age <= _YEARS and age % 6:
            yield _doubt(key, age, "and ages are in months", 12 * age)
    for key in ("pattern", "benchmark"):
        for measure in MEASURES:
            shares = getattr(getattr(settings.development, key), measure)
            if len(shares) > 1 and max(shares) < 12:
                meant = ", ".join(str(12 * age) for age in sorted(shares))
                yield Doubt(
                    f"development.{key}.{measure} ends at {max(shares)} months. If its ages are "
                    f"years, write them as {meant}."
                )
