"""What a title or a sheet's name calls the book, as opposed to the exhibit or the method."""

from __future__ import annotations

import re

from reserving.readers.values.vocabulary import english_words, is_remark, name_in

_WORKING_WORDS = re.compile(
    r"\b(workings?|work|calcs?|calculations?|calculs?|berechnung(en)?|calculos?|checks?|copy"
    r"|chain ?ladder|cl|bcl|dfm|l?dm|mack|bf|bornhuetter|ferguson|cape cod|bootstrap|methods?"
    r"|models?|methode|metodo|analysis|results?|resultats?|ergebnis(se)?|resultados?|summary|outputs?"
    r"|inputs?|raw|original|selections?|diagnostics?|charts?|basic|step \d+|\d+"
    r"|reconciliation|cash ?flows?|inflation|assumptions?|parameters?|notes?)\b"
)
_LAYOUT_WORDS = re.compile(
    r"\b(by|ages?|calendar|years?|months?|quarters?|pivot|view|actual|c i j)\b"
)
_EXHIBIT = re.compile(r"(?i)(exh?|sh|tab|app(endix)?)( ([ivx]+|[a-z]?\d+|[a-z]))*")


def is_working_name(caption: str) -> bool:
    """Whether a sheet or a title is named only for a calculation, as `Chain ladder` is."""
    name = english_words(name_in(caption))
    return bool(re.search("[a-z]", name)) and not _WORKING_WORDS.sub("", name).strip()


def book_in(caption: str) -> str:
    """`name_in`, or nothing if the caption speaks only of a method, an axis or an exhibit."""
    name = name_in(caption)
    rest = _LAYOUT_WORDS.sub("", _WORKING_WORDS.sub("", english_words(name))).strip()
    return name if rest and not _EXHIBIT.fullmatch(name) and not is_remark(caption) else ""
