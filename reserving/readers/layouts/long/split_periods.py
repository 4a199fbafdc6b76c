"""Periods given in two columns: a year, and the number of its half, quarter or month."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving.readers.base.sheets import Labels, Row
from reserving.readers.values.vocabulary import english_words

_PARTS = {"month": ("-", 12), "quarter|qtr": ("Q", 4), "half": ("H", 2)}


def year_and_part(positions: Sequence[int], header: Row) -> tuple[int, int] | None:
    """The columns of a year and its part, if there are any. `Quarter` goes with the year before."""
    if any(re.search("date", english_words(header[at])) for at in positions):
        return None
    names = "|".join(_PARTS)
    years = [at for at in positions if not re.search(names, english_words(header[at]))]
    beside = [
        at + 1
        for at in years
        if re.fullmatch(names, english_words("".join(header[at + 1 : at + 2])))
    ]
    for pattern in _PARTS:
        for at in [*positions, *beside]:
            if years and re.search(pattern, english_words(header[at])):
                return years[0], at
    return None


def joined(year: Labels, part: Labels) -> Labels | None:
    """2007 and 4 as 2007Q4. None unless the columns hold years and such numbers."""
    mark, most = next(
        v for names, v in _PARTS.items() if re.search(names, english_words(part.heading))
    )
    numbers = [re.fullmatch(r"(?i)[qhm]?0?(\d\d?)(\.0)?", text) for text in part.texts]
    given = [int(number[1]) for number in numbers if number]
    years = any(re.fullmatch(r"(?i)\D{0,3}\d{4}(\.0)?", text) for text in year.texts)
    if not years or len(given) < len(list(filter(None, part.texts))) / 2 or not given:
        return None
    if min(given) < 1 or max(given) > most:
        return None
    size = len(part.texts)
    codes, pairs = pd.factorize(year.codes.astype(np.int64) * size + part.codes)
    texts = []
    for pair in pairs:
        text, number = year.texts[pair // size].removesuffix(".0"), numbers[pair % size]
        texts.append(f"{text}{mark}{int(number[1])}" if number and text else text)
    renumbered, distinct = pd.factorize(np.array(texts, object))
    return Labels(year.heading, renumbered.astype(np.int32)[codes], list(distinct))
