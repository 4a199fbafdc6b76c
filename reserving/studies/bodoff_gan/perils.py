"""A bond's peril, zone and bucket, from words such as "Florida named storm"."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from reserving.readers.values.vocabulary import words

WIND, EARTHQUAKE, MULTI_PERIL = "wind", "earthquake", "multi-peril"
PEAK, NON_PEAK, DIVERSIFYING = BUCKETS = ("peak", "non_peak", "diversifying")
_SEVERAL = "several"

_PERILS = {
    # A name is struck out once found, so "storm" alone is wind only when nothing else claims it.
    MULTI_PERIL: r"multi\w*|(all|other|peak|natural)( \w+)? perils",
    "thunderstorm": r"(severe )?(convective|thunder) ?storms?|severe (weather|storms?)|hail|scs"
    r"|tornado(es)?",
    "winter storm": r"winter (storms?|weather)|freeze",
    "flood": r"flood(s|ing)?|storm surge",
    WIND: r"wind ?(storms?)?|named stor\w+|hurricanes?|typhoons?|cyclones?|storms?|ws",
    EARTHQUAKE: r"(earth ?)?quakes?|eq",
    "wildfire": r"(wild|bush)? ?fires?",
    "eruption": r"volcan\w+",
    "meteorite": r"meteor\w*",
    "cyber": r"cyber",
    "terrorism": r"terror\w*",
    "life and health": r"mortality|pandemic|medical|morbidity",
}
_ZONES = {
    "California": r"california|calif",
    "Pacific Northwest USA": r"pacific north ?west|cascadia",
    "Central USA": r"central (usa?|united states)|new madrid",
    "USA": r"usa?|united states|north america\w*|gulf( of mexico)?|florida|texas|louisiana|alabama"
    r"|mississippi|georgia|carolinas?|virginia|maryland|delaware|new (york|jersey|england|mexico)"
    r"|connecticut|rhode island|massachusetts|hawaii|puerto rico|virgin islands",
    "Canada": r"canad\w+",
    "Japan": r"japan\w*|jp|tokyo",
    "Mediterranean": r"mediterranean|ital\w+|greece|turk\w+|portugal|cyprus|israel",
    "Europe": r"europe\w*|eu|uk|united kingdom|france|french|german\w*|netherlands|belgium",
    "Mexico": r"mexic\w+",
    "Australia": r"australia\w*",
    "New Zealand": r"new zealand|nz",
    "Caribbean": r"caribbean|jamaica|bahamas",
    "South America": r"(south|latin) america\w*|chile|peru|colombia|bolivia|argentina",
    "Asia": r"asia\w*|china|taiwan|philippines?|indonesia|india",
    _SEVERAL: r"worldwide|global",
}
_INSIDE_THE_USA = {"California", "Pacific Northwest USA", "Central USA"}
_ASIDES = (
    r"(?i)\((from|for)?\s*named storms?( induced)?\)|fire.following"
    r"|\b(ex|excl|excludes|excluding|except)\b.*?(\)|$|(?=named|wind|hurricane|earthquake))"
)
"""Exclusions, and the cause or the sequel of the one peril that is covered."""


class Risk(NamedTuple):
    """What a bond covers. A part that is not known is blank."""

    peril: str
    zone: str
    bucket: str


def classify(peril: str, zone: str = "", bucket: str = "") -> Risk:
    """A risk from a user's words. Without a `zone`, it is looked for in the words for the peril.

    A peril or a stated zone that is not recognised is kept as a name of the user's own.
    """
    perils = _named(peril, _PERILS)
    found = MULTI_PERIL if len(perils) > 1 else next(iter(perils), peril.casefold())
    place = _zone(zone or peril, found) or zone.title()
    return Risk(found, place, bucket or _bucket(found, place))


def _named(text: str, patterns: Mapping[str, str]) -> set[str]:
    text = words(re.sub(_ASIDES, " ", text).replace(".", ""))
    found = set()
    for name, pattern in patterns.items():
        text, count = re.subn(rf"\b({pattern})\b", "|", text)
        if count:
            found.add(name)
    return found


def _zone(text: str, peril: str) -> str:
    zones = _named(text, _ZONES)
    parts = zones & _INSIDE_THE_USA
    if "USA" in zones:
        zones.discard("Canada")
    if len(parts) == 1 and peril != WIND:
        zones.discard("USA")
    elif parts:
        zones = zones - parts | {"USA"}
    if peril == WIND and "Mediterranean" in zones:
        zones = zones - {"Mediterranean"} | {"Europe"}
    return _SEVERAL if len(zones) > 1 else next(iter(zones), "")


def _bucket(peril: str, zone: str) -> str:
    """Section 4.2.7. Its footnote 19 counts earthquake across the whole USA as peak."""
    if peril not in (WIND, EARTHQUAKE) or zone not in _ZONES or zone == _SEVERAL:
        return ""
    if zone in ("USA", "California"):
        return PEAK
    return NON_PEAK if (peril, zone) in ((WIND, "Europe"), (EARTHQUAKE, "Japan")) else DIVERSIFYING
