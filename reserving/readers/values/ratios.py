"""Loss ratios: the words for them, and the amounts that they stand for."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from reserving.core.arrays import Floats, Ints
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import english_words, is_derived

LOSS_RATIO = re.compile(
    r"\b((loss|claims?|paid|incurred|reported) ratios?|lrs?"
    r"|(as )?(a )?(ratios? to|percent(age)? of) (net |gross )?(earned )?premiums?)\b"
)
FRACTIONS_BELOW, PERCENTAGES_ABOVE = 3, 10
"""The usual latest loss ratio, by which 0.65 is told from 65."""


def ratio_words(caption: str) -> str:
    """A caption's words in English, with `%` among them."""
    return english_words(caption.replace("%", " percent "))


def names_loss_ratios(caption: str) -> bool:
    """Whether a title or a heading is that of actual loss ratios."""
    text = ratio_words(caption)
    rest = re.sub(r"\bpercent\b", "", LOSS_RATIO.sub("", text))
    return bool(LOSS_RATIO.search(text)) and not is_derived(rest) and "ultimate" not in rest


def amounts_from_ratios(
    texts: Sequence[str], premiums: Floats, origins: Ints, rows: Ints, context: Context
) -> Floats:
    """Each ratio times its premium. `origins` numbers each one's origin, and `rows` its row."""
    bare = Column.of("the loss ratios", [text.removesuffix("%").strip() for text in texts])
    ratios = read_amounts({"ratio": bare}, rows, context)["ratio"]
    if (unknown := np.isnan(premiums) & (np.nan_to_num(ratios) != 0)).any():
        message = "there is a loss ratio but no premium to multiply it by. Fill it in."
        raise context.refusal(message, rows[unknown.argmax()])
    highest = np.zeros(origins.max() + 1)
    np.fmax.at(highest, origins, ratios)
    usual = float(np.median(highest[highest > 0])) if highest.any() else 0.0
    whole = 100 if usual >= PERCENTAGES_ABOVE else 1
    if any("%" in text for text in texts):
        whole = 100
    elif FRACTIONS_BELOW < usual < PERCENTAGES_ABOVE or usual > 1000:
        raise context.refusal(
            f"the loss ratios are about {usual:,.1f}, which is neither like 0.65 nor like 65. "
            "Write them with a % sign or, if they are amounts, name their cells as a range.",
            rows[0],
        )
    message = f"Loss ratios were multiplied by each origin's premium, with {whole} for 100%."
    context.note("ratios_multiplied", message, rows[0])
    return np.array([float(f"{amount:.12g}") for amount in ratios * premiums / whole])
