"""Telling a file's data from the workings beside it: link ratios, copies and projections."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.core.arrays import Floats
from reserving.readers.base.context import quote
from reserving.readers.interpretation.components.wording import caption_parts, part_in
from reserving.readers.interpretation.names.two_measures import class_words
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.blocks import LINK_RATIOS, OTHER_TABLE
from reserving.readers.values.book_names import book_in, is_working_name
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import (
    english_words,
    is_derived,
    is_remark,
    is_result,
    measure_in,
    stated_cumulative,
)

_QUOTIENT = re.compile(r"(?i)[a-z] ?/ ?[a-z]")
_FACTORS = re.compile(r"\b(factors?|ldfs?|cdfs?|ata|age to age|link ratios?|patterns?)\b")
_LARGEST_USUAL_RATIO = 150
"""Above any usual factor, even as a percentage of the ultimate."""
_ROUNDING = 0.005
"""Copies and link ratios are often shown rounded, and may be this far from the exact figure."""


@dataclass(frozen=True)
class Verdict:
    """What a block that is not read was taken for, and why. A doubtful one is a warning."""

    reason: str
    why: str
    is_doubtful: bool = False


def with_shared_title(block: Block) -> Block:
    """A block of amounts under a title that also covers its factors, with that title's measure."""
    title = english_words(block.caption)
    rest = _FACTORS.sub("", title)
    if block.working or rest == title or is_derived(rest) or not holds_amounts(block):
        return block
    return replace(block, measure=measure_in(block.caption), shares_title=True)


def is_only_source(block: Block, given: Collection[str | None]) -> bool:
    """Whether a block that is left out holds amounts of a measure that the data lacks."""
    measure = measure_in(block.caption)
    is_lacking = measure in ("paid", "reported", "incurred") and not {measure, None} & set(given)
    return is_lacking and not block.working and holds_amounts(block)


def holds_amounts(block: Block) -> bool:
    """Whether a block's figures are too large to be factors or percentages."""
    return _usual_size(block.amounts()) > _LARGEST_USUAL_RATIO


def by_caption(block: Block) -> Verdict | None:
    """The verdict on a block that is headed or titled as something other than the data."""
    if block.working == OTHER_TABLE:
        is_results = any(is_result(block.header[at]) for at in block.across)
        return Verdict(OTHER_TABLE, "its columns are not ages or dates", not is_results)
    if block.working:
        return Verdict(block.working, "its columns are headed as links from one age to the next")
    caption, components = block.caption, bool(block.context.settings.components)
    if not block.across or block.shares_title or not is_derived(caption, components):
        return None
    if not is_derived(caption, components=True):
        why = f"it is titled {quote(caption)}, which needs components = true under [data]"
        return Verdict("another component", why, is_doubtful=True)
    is_data = re.search(r"\b(open|ibnr|on closed|discounted)\b", english_words(caption))
    return Verdict("workings", f"it is titled {quote(caption)}", bool(is_data))


def by_figures(blocks: Sequence[Block]) -> tuple[dict[Block, Verdict], dict[Block, Block]]:
    """The verdicts on triangles that are worked out from others, and the triangles kept for them.

    A kept triangle that names no measure takes that of its copy.
    """
    amounts = {block: _by_age(block) for block in blocks if block.across}
    factors = [block for block, own in amounts.items() if looks_like_link_ratios(own, block)]
    others = [block for block in amounts if block not in factors]
    verdicts: dict[Block, Verdict] = {}
    kept = {}
    for block in amounts:
        if verdict := _as_ratios(block, block in factors, others, amounts):
            verdicts[block] = verdict
    data = [block for block in amounts if block not in verdicts]
    alike: dict[bytes, list[Block]] = {}
    for block in data:
        alike.setdefault(_first_amounts(amounts[block]).tobytes(), []).append(block)
    for group in alike.values():
        group.sort(key=lambda block: _preference(block, amounts[block]))
        for at, block in enumerate(group):
            for source in (other for other in group[:at] if other not in verdicts):
                if verdict := _as_view_of(block, source, amounts):
                    verdicts[block] = verdict
                    if not source.caption and block.caption:
                        kept[source] = replace(source, measure=measure_in(block.caption))
                    break
    for block in data:
        rest = [other for other in data if other not in verdicts]
        if block in rest and (verdict := _on_working_sheet(block, rest) or _as_sequel(block, rest)):
            verdicts[block] = verdict
    return verdicts, kept


def _by_age(block: Block) -> Floats:
    """A block's amounts with each origin starting in the first column, though dates head them."""
    amounts = block.amounts()
    if block.transposed or not len(amounts) or not is_period(block.header[block.across[0]]):
        return amounts
    starts = np.isfinite(amounts).argmax(axis=1)
    return np.array([np.roll(row, -start) for row, start in zip(amounts, starts, strict=True)])


def _as_ratios(
    block: Block, is_like_factors: bool, others: Sequence[Block], amounts: dict[Block, Floats]
) -> Verdict | None:
    """The verdict on small fractions beside far larger amounts, unless they have a name.

    A small class in millions has small fractions too, but a sheet or a title of its own.
    """
    own = amounts[block]
    if is_like_factors and (same := [b for b in others if _are_links_of(own, amounts[b])]):
        return Verdict(LINK_RATIOS, f"they are those of {_place(same[0])}")
    size = _usual_size(own)
    if not (is_like_factors or (0 < size < 2 and (np.nan_to_num(own) % 1).any())):
        return None
    larger = [other for other in others if _usual_size(amounts[other]) > 50 * size]
    is_beside = any(
        (other.context.sheet, other.caption) == (block.context.sheet, block.caption)
        and not _name(block)
        for other in larger
    )
    if is_like_factors and larger:
        return Verdict(
            LINK_RATIOS, "the figures fall towards 1", not is_beside and bool(block.caption)
        )
    if is_beside or (not block.caption and any(other.caption for other in larger)):
        return Verdict("ratios", "the figures are small fractions", is_doubtful=not is_beside)
    return None


def _usual_size(amounts: Floats) -> float:
    figures = np.abs(amounts[np.nan_to_num(amounts) != 0])
    return float(np.median(figures)) if len(figures) else 0.0


def looks_like_link_ratios(amounts: Floats, block: Block) -> bool:
    """Whether figures are fractions that start higher and settle near 1, as factors do."""
    held = np.nan_to_num(amounts) != 0
    figures = amounts[held]
    is_incremental = False in (
        block.context.settings.cumulative,
        *map(stated_cumulative, block.captions),
    )
    if not len(figures) or is_incremental or (figures % 1 != 0).mean() < 0.4:
        return False
    usual = [
        np.median(own[keep]) for own, keep in zip(amounts.T, held.T, strict=True) if keep.any()
    ]
    settles = 0.9 < usual[-1] < 1.6 and (len(usual) > 1 or not block.caption)
    falls = usual[0] >= usual[-1] or usual[0] > 0.9
    return bool(settles and falls and min(usual) > 0.85 and np.all(np.diff(usual) < 0.12))


def _are_links_of(ratios: Floats, amounts: Floats) -> bool:
    """Whether each origin's first ratio is that of its first two amounts, cumulated or not."""
    count = min(len(ratios), len(amounts))
    if amounts.shape[1] < 2:
        return False
    first = _first_amounts(ratios, rounded=False)[:count]
    with np.errstate(divide="ignore", invalid="ignore"):
        links = amounts[:count, 1] / amounts[:count, 0]
    known = np.isfinite(links) & (links != 0) & (first != 0)
    gaps = (np.abs(first - link)[known] for link in (links, links + 1))
    return bool(known.any()) and any((gap <= 2 * _ROUNDING).all() for gap in gaps)


def _first_amounts(amounts: Floats, rounded: bool = True) -> Floats:
    """Each origin's first amount, which a copy, its increments and a projection all share."""
    if not amounts.size:
        return np.zeros(0)
    first = np.nan_to_num(amounts[np.arange(len(amounts)), np.isfinite(amounts).argmax(axis=1)])
    return np.trim_zeros(first.round(), "b") if rounded else first


def _preference(block: Block, amounts: Floats) -> tuple[bool, int, float, bool, bool]:
    """Sorts first the triangle to keep: the shorter, the cumulative, the one with a measure."""
    held = np.nan_to_num(amounts) != 0
    is_square = bool(held[-1:, -1:].all()) if held.size else False
    growth = -float(np.round(np.log(np.abs(amounts[held]).sum() + 1), 2))
    is_working = is_working_name(block.context.sheet or "")
    return is_square, -len(block.volumes), growth, is_working, not block.caption


def _as_view_of(block: Block, source: Block, amounts: dict[Block, Floats]) -> Verdict | None:
    """The verdict on a block that shows another's amounts again, in the same or another form."""
    own, theirs = amounts[block], amounts[source]
    measures = {measure_in(b.caption) for b in (block, source)} - {None}
    parts = {_part(b) for b in (block, source)}
    if len(measures) > 1 or len(parts) > 1 or block.segment != source.segment:
        return None
    if not (block.origins[0] == source.origins[0] and np.count_nonzero(_first_amounts(own)) > 1):
        return None
    height, width = min(len(own), len(theirs)), min(own.shape[1], theirs.shape[1])
    own, theirs, whole = own[:height, :width], theirs[:height, :width], theirs
    known = np.nan_to_num(theirs) != 0
    if known.sum() < np.count_nonzero(np.nan_to_num(whole)):
        return None

    def equal(a: Floats, b: Floats) -> bool:
        tolerance = np.minimum(np.abs(b) * _ROUNDING, width / 2)
        return bool((np.abs(a - b) <= tolerance)[known].all())

    place = _place(source)
    projected = (np.nan_to_num(own) != 0)[-1, ~known[-1]].sum() > 0
    if equal(own, theirs) and projected:
        return Verdict("a projection", f"it is {place} with the later cells filled in")
    if equal(own, theirs):
        names = _name(block), _name(source)
        is_within = names[0] <= names[1] or names[1] <= names[0]
        is_other = names[0] != names[1] and not (is_within and _is_working(block, source))
        is_later = np.count_nonzero(np.nan_to_num(amounts[block])) > known.sum()
        return None if is_other or is_later else Verdict("a copy", f"it repeats {place}")
    if equal(np.nancumsum(own, axis=1), theirs):
        return Verdict("a copy", f"it holds the increments of {place}")
    if equal(own, np.nancumsum(theirs, axis=1)):
        return Verdict("a copy", f"it adds up the increments in {place}")
    return None


def _is_working(*blocks: Block) -> bool:
    return any(not block.caption or any(map(is_working_name, block.captions)) for block in blocks)


def _part(block: Block) -> tuple[str | None, str | None]:
    """The component and the side of reinsurance that a block's captions give."""
    parts = caption_parts(block.captions, block.context.settings.component_names)
    return (
        next((part.component for part in parts if part.component), None),
        next((part.reinsurance for part in parts if part.reinsurance), None),
    )


def _name(block: Block) -> set[str]:
    """The words by which the captions call the book."""
    return {word for text in block.captions[1:] for word in book_in(text).lower().split()}


def _as_sequel(block: Block, data: Sequence[Block]) -> Verdict | None:
    """The verdict on a triangle of unknown title that follows one titled just `Paid losses`.

    Both have one measure, but a second class would be titled as the first is, or named as a class.
    """
    measure, titles = measure_in(block.caption), _own_words(block)
    if not measure or not titles or block.segment or any(map(_is_plain, titles)):
        return None
    for first in data[: data.index(block)]:
        is_alike = (first.context.sheet, _part(first)) == (block.context.sheet, _part(block))
        if is_alike and measure_in(first.caption) == measure and not class_words(" ".join(titles)):
            nearest = _own_words(first) or [first.caption]
            is_peer = len(nearest) > 1 and not measure_in(titles[0]) and _are_alike(first, block)
            if _is_plain(nearest[0]) and not is_peer:
                why = f"it is titled {quote(titles[0])}, and follows {first.rectangle()}"
                return Verdict("workings", why, is_doubtful=True)
    return None


def _are_alike(first: Block, second: Block) -> bool:
    """Whether a block could be a second class: titled by a name alone, and figured alike."""
    one, other, title = first.amounts(), second.amounts(), _own_words(second)[0]
    if one.shape != other.shape or book_in(title).split() != title.split():
        return False
    are_whole = {not (np.nan_to_num(amounts) % 1).any() for amounts in (one, other)}
    steps = np.diff(other)
    return len(are_whole) == 1 and (steps > 0).sum() > (steps < 0).sum()


def _own_words(block: Block) -> list[str]:
    """A block's titles, nearest first, less those that only give its axes, date or units."""
    return [
        text
        for text in block.titles[::-1]
        if not is_remark(text) and (measure_in(text) or book_in(text) or _QUOTIENT.search(text))
    ]


def _is_plain(title: str) -> bool:
    """Whether a title names a measure and no book."""
    return bool(measure_in(title)) and not book_in(part_in(title).rest)


def _on_working_sheet(block: Block, data: Sequence[Block]) -> Verdict | None:
    """A triangle on a sheet such as `Bootstrap` is not data if it adds no measure to the rest."""
    sheet, measure = block.context.sheet or "", measure_in(block.caption)
    if not is_working_name(sheet) or re.search(r"\b(inputs?|raw|original)\b", english_words(sheet)):
        return None
    elsewhere = [b for b in data if not is_working_name(b.context.sheet or "")]
    if elsewhere and measure in (None, *(measure_in(b.caption) for b in elsewhere)):
        return Verdict("workings", f"it is on the sheet {quote(sheet)}", is_doubtful=True)
    return None


def _place(block: Block) -> str:
    sheet = block.context.sheet
    return f"{block.rectangle()}{f' of {quote(sheet)}' if sheet else ''}"
