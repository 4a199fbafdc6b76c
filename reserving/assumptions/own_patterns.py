"""Patterns that match one segment alone, for writing judgement that is about no other."""

from __future__ import annotations

import glob
import re

from reserving.data.attributes import LOSS, class_of


def sole_name(segment: str, by_class: bool) -> str:
    """A name for a segment that is not also the name of its whole reserving class.

    With `data.components`, "Motor" covers every triangle of that class. Its triangle of losses
    may be called "Motor" too, and then "Motor (loss)" means that one alone.
    """
    return f"{segment} ({LOSS})" if by_class and class_of(segment) == segment else segment


def spelling(name: str, number: int) -> str:
    """One of the patterns that match just this name: `auto`, then `[a]uto`, `[aa]uto` and so on.

    A new spelling makes a new block at the end of the file, which no other block overrules.
    """
    letter = re.search(r"\w", name) or re.search(r"[^\[\]!*?^-]", name)
    if number == 0 or letter is None:
        return glob.escape(name)
    before, after = glob.escape(name[: letter.start()]), glob.escape(name[letter.end() :])
    return f"{before}[{letter[0] * number}]{after}"


def spelt_name(pattern: str) -> str | None:
    """The one name that a pattern spells, or None if it has a wildcard."""
    letter = r"\[([^\]!])\1*\]"
    if re.search(r"[*?[]", re.sub(letter, "", pattern)):
        return None
    return re.sub(letter, r"\1", pattern)
