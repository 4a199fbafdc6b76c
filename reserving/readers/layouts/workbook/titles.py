"""One stated measure for several triangles, which is right only if they are different books."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from reserving.readers.base.context import listing
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.layouts.wide.block import Block
from reserving.readers.values.languages import without_accents
from reserving.readers.values.vocabulary import measure_in, name_in, role_of, words

_CLASS_WORDS = re.compile(
    r"\b(auto\w*|motor|[mt]?tpl|casco|fleet|home\w*|house\w*|property|fire|liab\w*|casualty|marine"
    r"|aviation|cargo|engineering|energy|health|medical|accident|travel|pet|credit|surety|cyber"
    r"|workers|wc|comp|gl|el|pi|bi|pd|umbrella|commercial|personal|professional|mal\w*|other"
    r"|rc|incendie|habitation|dommages|sante|kfz|kasko|\w*haftpflicht|feuer|unfall|sach|hogar"
    r"|incendios?|salud|treaty|layer|segment|class|line|lob|company|region|portfolio)\b"
)
_SMALLER = 200
"""Whole numbers this many times smaller than the other triangle's are probably claim counts."""


def check_one_measure(blocks: Sequence[Block]) -> None:
    """Refuse, or warn of, differently titled triangles that one setting would make one measure."""
    triangles = [b for b in blocks if b.across and not b.is_named and not _names_rows(b)]
    if len(triangles) < 2:
        return
    context = triangles[0].context
    settings = context.settings
    titled = {block: block.measure or measure_in(block.caption) for block in triangles}
    fix = "Name each one's cells and measure as a range."
    if settings.measure_is_by_name and len(set(titled.values()) - {None}) > 1:
        captions = listing(dict.fromkeys(block.caption for block in triangles if block.caption))
        raise context.refusal(
            f"{captions} would all be read as {settings.measure}, the file's measure under "
            f"[data.files]. Remove that setting. Or: {fix}"
        )
    untitled = [block for block in triangles if not titled[block]]
    measure = settings.measure or measure_in(context.stem)
    alike = [block for block in triangles if titled[block] in (None, measure) or not measure]
    if not untitled or len(alike) < 2:
        return
    names = _own_titles(alike)
    unknown = [block for block in untitled if not _names_class(names[block])]
    if not unknown or (measure and len(set(names.values())) < 2):
        return
    titles = listing(names[block] or str(block.rectangle()) for block in alike)
    if not measure:
        raise unknown[0].context.refusal(
            f"nothing says which measure each of {titles} holds. {fix}", unknown[0].number
        )
    if any(_are_two_measures(a, b) for a, b in itertools.product(unknown[:20], alike[:20])):
        raise unknown[0].context.refusal(
            f"{titles} would all be read as {measure}, but look like different measures of one "
            f"book. {fix}",
            unknown[0].number,
        )
    if settings.measure:
        message = (
            f"{titles} were all read as {measure}, as segments that add up. If they are different "
            "measures of one book, name each one's cells and measure as a range."
        )
        unknown[0].context.note("measure_inferred", message, unknown[0].number, "warning")


def _names_rows(block: Block) -> bool:
    return "measure" in map(role_of, block.header) or bool(block.context.settings.columns.measure)


def _own_titles(blocks: Sequence[Block]) -> dict[Block, str]:
    """For each block, the captions that it does not share with all the others."""
    captions = {block: [block.segment or "", *block.captions] for block in blocks}
    shared = set.intersection(*map(set, captions.values()))
    return {
        block: " ".join(text for text in own[::-1] if text and text not in shared)
        for block, own in captions.items()
    }


def _names_class(title: str) -> bool:
    """Whether a title names a class of business, a component or a side of reinsurance."""
    name = without_accents(words(name_in(title)))
    return bool(_CLASS_WORDS.search(name)) or part_in(title).is_said


def _are_two_measures(first: Block, second: Block) -> bool:
    """Whether the first is to the second as paid is to reported, or counts are to amounts."""
    low, high = sorted((first.amounts(), second.amounts()), key=lambda a: float(np.nansum(a)))
    if first is second or low.shape != high.shape or low.shape[1] < 2:
        return False
    known = (np.nan_to_num(low) > 0) & (np.nan_to_num(high) > 0)
    if not known[:, 0].any() or not known[:, 1:].any():
        return False
    shares = np.where(known, low, 0) / np.where(known, high, 1)
    by_age = [
        np.median(own[held]) for own, held in zip(shares.T, known.T, strict=True) if held.any()
    ]
    closes_in = (shares <= 1.02).mean() > 0.9 and by_age[-1] > max(0.6, 1.1 * by_age[0])
    is_counts = max(by_age) < 1 / _SMALLER and not (low[known] % 1).any()
    return bool(closes_in or is_counts)
