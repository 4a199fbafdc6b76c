"""Where a file has the same triangle twice, its sheets or titles name the segments."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from reserving.readers.base.context import NO_SEGMENT, Context, Reading, listing, quote
from reserving.readers.interpretation.components.wording import caption_parts
from reserving.readers.interpretation.names.two_measures import class_words
from reserving.readers.interpretation.table import Table
from reserving.readers.values.book_names import book_in
from reserving.readers.values.vocabulary import LOSSES, english_words, name_in, words

_COMPONENTS = "To read both, set components = true under [data]."
_VERSIONS = frozenset(
    {"adjusted", "adj", "capped", "inflated", "indexed", "trended", "restated", "smoothed"}
    | {"berquist", "sherman", "old", "previous"}
)
"""Words that mark a triangle as worked out from, or replaced by, the one without them."""
_BASIS = re.compile(r"\b(?:by )?(accident|underwriting|policy|report) (?:year|quarter)\b")


def tell_apart(tables: Sequence[Table], readings: Sequence[Reading]) -> list[Reading]:
    """A file's readings, named as segments where they need to be, less any that repeat others."""
    found = {
        at: reading
        for at, reading in enumerate(readings)
        if not reading.name and set(reading.rows["segment"].cat.categories) == {NO_SEGMENT}
    }
    left_out = _repeats(tables, readings, list(found))
    unnamed = {at: reading for at, reading in found.items() if at not in left_out}
    _refuse_two_bases([tables[at] for at in unnamed], list(unnamed.values()))
    names = _names([tables[at] for at in unnamed], list(unnamed.values()))
    named = {}
    for (at, reading), name in zip(unnamed.items(), names, strict=False):
        segment = reading.rows["segment"].cat.rename_categories([name])
        named[at] = replace(reading, rows=reading.rows.assign(segment=segment))
        reading.context.note("segments_inferred", f"Read as the segment {name!r}.")
    return [named.get(at, reading) for at, reading in enumerate(readings) if at not in left_out]


def _repeats(tables: Sequence[Table], readings: Sequence[Reading], unnamed: list[int]) -> set[int]:
    """Tables that would count losses twice: gross beside its net, and a total beside its parts."""
    captions = {at: tables[at].captions[:-1] for at in unnamed}
    names = {at: set(words(name_in(" ".join(captions[at]))).split()) for at in unnamed}
    names = {at: name - {"gross", "ceded", "reinsurance"} for at, name in names.items()}
    losses = {at: set(LOSSES) & set(readings[at].rows) for at in unnamed}
    left_out: set[int] = set()
    for at in unnamed:
        same = [other for other in unnamed if other != at and losses[at] & losses[other]]
        twins = [readings[other] for other in same if names[other] == names[at]]
        parts = {frozenset(names[other]) for other in same if names[at] < names[other]}
        if set(readings[at].reinsurance.values()) == {"gross"} and any(
            "net" in twin.reinsurance.values() for twin in twins
        ):
            message = (
                "The gross triangle was left out for the net one. To choose, set data.sheets. "
                f"{_COMPONENTS}"
            )
        elif (kind := _other_kind(tables[at])) and any(
            names[other] == names[at] - {"ri"} and not _other_kind(tables[other]) for other in same
        ):
            message = f"The triangle of {kind} was left out for the one of losses. {_COMPONENTS}"
        elif names[at] & _VERSIONS and any(names[at] - _VERSIONS == names[o] for o in same):
            message = (
                "This was left out as another version of a triangle in the file. To read it "
                "instead, set data.sheets or name its cells as a range."
            )
        elif len(parts) > 1 and _is_total(tables[at]):
            message = "The total was left out, as it would count the segments twice."
        else:
            continue
        context = readings[at].context
        context.notes[:] = [
            note for note in context.notes if not _says_it_was_read(note, tables[at])
        ]
        context.note("table_skipped", message, tables[at].rows[0], "warning")
        left_out.add(at)
    # Premium on a sheet goes with that sheet's losses.
    sheets = {tables[at].context.sheet for at in left_out}
    sheets -= {tables[at].context.sheet for at in unnamed if losses[at] and at not in left_out}
    others = [at for at in unnamed if not losses[at] and tables[at].context.sheet not in sheets]
    return left_out | {at for at in unnamed if others and tables[at].context.sheet in sheets}


def _says_it_was_read(note: pd.DataFrame, table: Table) -> bool:
    """Whether a finding warns that a table was read as ordinary losses."""
    is_own = (note["rule"] == "components_unread") & (note["source"] == table.context.place)
    quoted = tuple(map(quote, table.captions))
    return bool((is_own & note["message"].str.startswith(quoted)).any())


def _refuse_two_bases(tables: Sequence[Table], readings: Sequence[Reading]) -> None:
    """Refuse triangles whose names differ only in the kind of origin: they hold the same losses."""
    seen: dict[tuple[str, str], tuple[str, Context]] = {}
    for table, reading in zip(tables, readings, strict=True):
        name = english_words(name_in(" ".join(table.captions[:-1])))
        kind, book = "".join(_BASIS.findall(name)[:1]), _BASIS.sub("", name).strip()
        for measure in set(LOSSES) & set(reading.rows) if kind else ():
            other, context = seen.setdefault((book, measure), (kind, table.context))
            if other != kind:
                raise table.context.refusal(
                    f"this is {measure} by {kind} year, and {context.place} has it by {other} "
                    "year, so the losses would be counted twice. Choose one with data.sheets, or "
                    "name its cells as a range.",
                    table.rows[0],
                )


def _other_kind(table: Table) -> str | None:
    """What a table holds, if that is ALAE or ceded losses."""
    parts = caption_parts(table.captions[:-1])
    if next(filter(None, (part.component for part in parts)), None) == "alae":
        return "ALAE"
    side = next(filter(None, (part.reinsurance for part in parts)), None)
    return "ceded amounts" if side == "ceded" else None


def _is_total(table: Table) -> bool:
    """Whether a table is titled as a total, on a sheet that is not named for a segment."""
    bare = [words(caption) for caption in table.captions[:-1] if not name_in(caption)]
    return not name_in(table.context.sheet or "") and any(re.match(r"totals?\b", c) for c in bare)


def _names(tables: Sequence[Table], readings: Sequence[Reading]) -> Sequence[str]:
    """A name for each table, or none at all."""

    def clash(names: Sequence[str]) -> bool:
        keys = [
            (name.casefold(), measure, reading.dated)
            for reading, name in zip(readings, names, strict=True)
            for measure in set(LOSSES) & set(reading.rows)
        ]
        return len(set(keys)) < len(keys)

    by_sheet = [name_in(table.context.sheet or "") for table in tables]
    if not clash([""] * len(tables)):
        is_stated = any(table.context.settings.ranges for table in tables)
        sheets = [book_in(table.context.sheet or "") for table in tables]
        titled = [book_in(title) for t in tables for title in t.titles[-1:] if class_words(title)]
        for books, what in ((sheets, "sheets"), (titled, "triangles")):
            if len({name.casefold() for name in books if name}) > 1 and not is_stated:
                listed = listing(filter(None, dict.fromkeys(books)))
                message = f"The {what} for {listed} were read as one segment."
                readings[0].context.note("segments_inferred", message, severity="warning")
                break
        return []
    candidates = [by_sheet, _by_title(tables, book_in), _by_title(tables, name_in)]
    candidates += [[f"{a}/{b}" for a, b in zip(by_sheet, candidates[-1], strict=True)]]
    usable = [own for own in candidates if not clash(own) and all(n.strip("/") for n in own)]
    # The fewest names keep a book's paid and reported losses together.
    return min(usable, key=lambda own: len({name.casefold() for name in own}), default=[])


def _by_title(tables: Sequence[Table], name_of: Callable[[str], str]) -> list[str]:
    """Each table's nearest name that not all of them have, or else that of the table before."""
    titles = [[name_of(title) for title in reversed(table.titles)] for table in tables]
    common = set(titles[0]).intersection(*titles)
    names: list[str] = []
    for found in titles:
        own = [name for name in found if name not in common]
        names.append(next(filter(None, own + names[-1:]), ""))
    return names
