"""The words that name a component, a side of reinsurance or a currency."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from reserving.data.attributes import LOSS, SALVAGE
from reserving.readers.values.languages import in_english
from reserving.readers.values.vocabulary import AMOUNTS, english_words, is_note, role_of, words

OwnNames = Mapping[str, Sequence[str]] | None

PART_OF = {"subrogation": SALVAGE, "assumed": "gross"}
"""Amounts that are often given apart, and the component or reinsurance that they add to."""

_RECOVERED = r"recover(y|ies|ed|ables?)"
_EXPENSE = (
    r"a?lae|dcce?|(allocated )?(loss|claims?) adjustment expenses?|(allocated )?expenses?"
    r"|defen[sc]e( and)? cost containment( expenses?)?|defen[sc]e( costs?)?"
)
_COMPONENTS = {
    "ulae": r"ulae|unallocated( loss adjustment)?( expenses?| lae)?|adjusting( and)? other",
    "alae": _EXPENSE,
    SALVAGE: rf"(salvage( and)?( subrogation| subro)?|s and s|sal ?sub)( {_RECOVERED})?",
    "subrogation": rf"(subrogation|subro)( {_RECOVERED})?",
}
_REINSURANCE = {
    "ceded": rf"(reinsurance )?ceded( reinsurance)?( {_RECOVERED})?"
    rf"|(reinsurance|reins|ri|r i) {_RECOVERED}|(reinsurers?( s)?|reinsurance|ri) share",
    "gross": r"gross( of reinsurance)?|direct( and)? assumed|direct|before reinsurance",
    "assumed": r"assumed",
    "net": r"net( of (ceded )?reinsurance( recoveries)?| retained)?|retained|after reinsurance",
}
_WITH_EXPENSE = re.compile(
    rf"\b(loss(es)?|indemnity|claims)(?! adjustment)( and| plus) ({_EXPENSE})\b"
    rf"|\bloss(es)? (a?lae|dcce?)\b|\b(incl|includes|including|with) ({_EXPENSE})\b"
)
_LEFT_OUT = re.compile(
    r"\b((net|gross) of|excl|excludes|excluding|without|before|after)"
    rf"( (and|salvage|subrogation|s and s|recoveries|ulae|{_EXPENSE}))+\b"
)
_NET_OF_SALVAGE = re.compile(
    r"\b(net of( reinsurance( recoveries)?( and)?)?|after) (salvage|subrogation|s and s)\b"
)
_CHANNEL = re.compile(r"\b(direct|assumed)\b")
_REINSURED = re.compile(
    r"(?i)\b(reinsurance|reins|r/?i|r[eé]assurance|r(ü|ue)ckversicherung|reaseguro)\b"
)
"""Ceded beside gross, or before a measure. Otherwise it may be a class of business, or a state."""
_MOST_NAMES = 500
_CODES = (
    "USD EUR GBP JPY CAD AUD NZD CHF SEK NOK DKK PLN CZK HUF CNY HKD SGD INR KRW TWD THB MYR IDR "
    "BRL MXN ARS CLP ZAR ILS AED SAR"
)
_SIGNS = {
    "US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD",
    "HK$": "HKD", "R$": "BRL", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR",
}  # fmt: skip
_CURRENCY = re.compile(
    r"(?i)(?<![a-z])(?:[kmt](?=USD|EUR|GBP|CHF|CAD|AUD|JPY|SEK|NOK|DKK))?"
    rf"({'|'.join(_CODES.split())}|euros|(?<=[ie]n )euro|yen|us dollars|(?<=in )sterling"
    r"|pounds sterling)(?![a-z])"
    rf"|({'|'.join(map(re.escape, _SIGNS))})"
)
_CURRENCY_NAMES = {
    "$": "USD", "US DOLLAR": "USD", "EURO": "EUR", "STERLING": "GBP", "YEN": "JPY",
    "POUNDS STERLING": "GBP", **_SIGNS
}  # fmt: skip


@dataclass(frozen=True)
class Part:
    """What a heading, a label or a title says of the triangle that it belongs to."""

    component: str | None = None
    reinsurance: str | None = None
    rest: str = ""
    """The text without those words."""
    with_expenses: bool = False
    """True for losses and ALAE in one amount."""
    less_salvage: bool = False
    """True for losses that are net of salvage and subrogation."""

    @property
    def is_said(self) -> bool:
        return bool(self.component or self.reinsurance)


def part_in(text: str, own: OwnNames = None) -> Part:
    """`Gross Paid ALAE` as the component alae, the reinsurance gross, and the rest, `Paid`."""
    if text.isdigit() and not own:
        return Part(rest=text)  # A book may have hundreds of company codes.
    bare, count = _REINSURED.subn("", text.replace("_", " "))
    if count and role_of(bare) in AMOUNTS and not part_in(bare).reinsurance:
        text = f"ceded {bare}"
    spaced = english_words(re.sub(r"[&+]", " and ", text))
    left, with_expenses = _WITH_EXPENSE.subn(" loss ", _LEFT_OUT.sub(" ", spaced))
    sides, left = _take(_REINSURANCE, " ".join(left.split()))
    mine = {
        component_name(name): "|".join(
            re.escape(english_words(word)) for word in (*spellings, name)
        )
        for name, spellings in (own or {}).items()
    }
    components, left = _take(mine, left)
    usual, left = _take(_COMPONENTS, left)
    components = components or usual
    if not components:
        components, left = _take({SALVAGE: _RECOVERED, LOSS: "indemnity"}, left)
    component = components[0] if len(components) == 1 else None
    reinsurance = sides[0] if len(sides) == 1 else None
    if len(components) > 1 or len(sides) > 1:
        return Part(rest=text)
    rest = _keeping(in_english(text), left) if component or reinsurance or with_expenses else text
    if component in (SALVAGE, "subrogation") and words(rest) == "received":
        rest = "paid"
    return Part(
        component, reinsurance, rest, bool(with_expenses), bool(_NET_OF_SALVAGE.search(spaced))
    )


def caption_parts(captions: Sequence[str], own: OwnNames = None) -> list[Part]:
    """The part in each of a table's captions. A note may give the side, but no component."""
    parts = [part_in(text, own) for text in captions]
    return [
        replace(part, component=None) if is_note(text) else part
        for text, part in zip(captions, parts, strict=True)
    ]


def parts_named_by(labels: Sequence[str], own: OwnNames = None) -> dict[str, Part]:
    """The labels of a column that are a component or a side of reinsurance, perhaps with a measure.

    `Direct` beside `Broker` is a channel, so that word alone shows nothing.
    """
    parts = parts_of(labels, own) if len(labels) <= 50 else {}
    named = {
        label: part
        for label, part in parts.items()
        if part.is_said and (not words(part.rest) or role_of(part.rest))
    }
    return {} if set(map(words, named)) <= {"direct", "assumed"} else named


def parts_in_names(names: Sequence[str], own: OwnNames = None) -> dict[str, Part]:
    """Segments' names such as `Motor gross` and `Motor ceded`, which differ only in such words.

    A name with no twin, such as `Legal expenses`, is only a name. One that is nothing but such
    words, as `Salvage` is, belongs to the one class beside it. Each part's `rest` is its class.
    """
    if len(names) > _MOST_NAMES:
        return {}
    twins: dict[str, dict[str, Part]] = {}
    for name, part in parts_of(list(filter(None, names)), own).items():
        twins.setdefault(words(_class_in(part)), {})[name] = part
    found = _without_class(twins.pop("", {}), twins)
    for alike in twins.values():
        said = {name: part for name, part in alike.items() if part.is_said}
        if len(alike) > 1 and not all(_CHANNEL.search(words(name)) for name in said):
            found |= {name: replace(part, rest=_class_in(part)) for name, part in said.items()}
    return found


def parts_of(labels: Sequence[str], own: OwnNames) -> dict[str, Part]:
    """The part in each label of a column, in which `RI` beside `Gross` is ceded."""
    parts = {label: part_in(label, own) for label in labels}
    gross = {words(parts[label].rest) for label in labels if "gross" in english_words(label)}
    for label in labels if gross else ():
        ceded = part_in(_REINSURED.sub("ceded", label), own)
        if not parts[label].reinsurance and words(ceded.rest) in gross:
            parts[label] = ceded
    return parts


def _without_class(bare: dict[str, Part], classes: dict[str, dict[str, Part]]) -> dict[str, Part]:
    """The class of names such as `Gross` and `ALAE`. Beside several, each is a class of its own."""
    components = {name: part for name, part in bare.items() if part.component not in (None, LOSS)}
    if len(classes) > 1:
        return {name: replace(part, rest=name) for name, part in components.items()}
    sides = [name for name in bare if bare[name].reinsurance and not _CHANNEL.search(words(name))]
    whole = next((_class_in(part) for alike in classes.values() for part in alike.values()), "")
    named = bare if components or sides else {}
    return {name: replace(part, rest=whole) for name, part in named.items()}


def _class_in(part: Part) -> str:
    return re.sub(r"(?i)(^|\W+)loss(es)?$", "", part.rest)


def _take(patterns: Mapping[str, str], text: str) -> tuple[list[str], str]:
    """The names whose patterns are in a text, and the text without them."""
    found = []
    for name, pattern in patterns.items():
        text, count = re.subn(rf"\b({pattern})\b", " ", text)
        found += [name] * bool(count)
    return found, " ".join(text.split())


def _keeping(text: str, kept: str) -> str:
    """A text as it was typed, with only some of its words."""
    wanted = kept.split()

    def choose(match: re.Match[str]) -> str:
        if match[0].lower() not in wanted:
            return " "
        wanted.remove(match[0].lower())
        return match[0]

    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    left = re.sub(r"\(\s*\)|(?<!\w)[&+](?!\w)|_", " ", re.sub(r"[^\W_]+", choose, spaced))
    return " ".join(left.split()).strip(" -/,:")


def component_name(label: str) -> str:
    """A name of the user's as the `component` attribute has it."""
    return " ".join(re.sub(r"[()]", " ", label).lower().split())


def component_of(label: str, own: OwnNames = None) -> str | None:
    """The component that a cell of a component column names. Any name is allowed."""
    if not label:
        return None
    part = part_in(label, own)
    if not re.fullmatch(r"(loss(es)?|claims?|paid|costs?)?", words(part.rest)):
        return component_name(label)
    return part.component or LOSS


def reinsurance_of(label: str) -> str | None:
    """The side that a cell of a reinsurance column names, if it is one."""
    letters = {"g": "gross", "c": "ceded", "n": "net", "ri": "ceded", "reinsurance": "ceded"}
    return letters.get(words(label)) or part_in(label).reinsurance


def currency_of(label: str) -> str | None:
    """The code for a cell of a currency column."""
    code = label.upper()
    return _CURRENCY_NAMES.get(code) or _CURRENCY_NAMES.get(code.removesuffix("S"), code) or None


def currency_in(text: str) -> str | None:
    """The one currency that a heading or a title names. A bare `$` could be any of several."""
    found = {currency_of(code or sign) for code, sign in _CURRENCY.findall(text)}
    return found.pop() if len(found) == 1 else None


def are_currencies(labels: Sequence[str]) -> bool:
    """Whether a column holds nothing but currencies, whatever its heading."""
    given = list(filter(None, labels))
    return bool(given) and all(currency_of(label) in _CODES.split() for label in given)
