"""One stated measure for several triangles, which is right only if they are different books."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from reserving.readers.base.context import listing
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.interpretation.names.two_measures import are_two_measures, class_words
from reserving.readers.layouts.wide.block import Block
from reserving.readers.values.vocabulary import measure_in, name_in, role_of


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
    classes = {block: class_words(name_in(names[block])) for block in alike}
    unnamed = [block for block in untitled if not part_in(names[block]).is_said]
    unknown = [block for block in unnamed if not classes[block]]
    # `Motor` and `Motor (est)` may be two books, but their names do not show it.
    twins = [block for block in unnamed if list(classes.values()).count(classes[block]) > 1]
    if not (unknown or (twins and measure)) or (measure and len(set(names.values())) < 2):
        return
    titles = listing(names[block] or str(block.rectangle()) for block in alike)
    if not measure:
        raise unknown[0].context.refusal(
            f"nothing says which measure each of {titles} holds. {fix}", unknown[0].number
        )
    pairs = itertools.product(unknown[:20], alike[:20])
    if any(are_two_measures(a.amounts(), b.amounts()) for a, b in pairs if a is not b):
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
        doubtful = (unknown or twins)[0]
        doubtful.context.note("measure_inferred", message, doubtful.number, "warning")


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
