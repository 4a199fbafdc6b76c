"""Reading assumptions, and working out which apply to each segment and origin."""

from __future__ import annotations

import copy
import hashlib
import json
import tomllib
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from reserving.assumptions.backslashes import refuse_windows_paths
from reserving.assumptions.batching import Batching
from reserving.assumptions.blocks import Blocks, Patterns, Periods, matches
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.csv_tables import with_csv_tables
from reserving.assumptions.dates import BLOCKS, DATE_KEYS, turning_months
from reserving.assumptions.layers import in_force
from reserving.assumptions.settings import OPERATIONAL, Settings
from reserving.core.errors import UsageError
from reserving.core.periods import month_end, month_number, parse_period

__all__ = ["Assumptions", "matches", "read_text", "without"]


class Assumptions:
    """The whole of reserveflow.toml: settings for all, then `[segments."pattern"]` in order.

    Judgement that is limited to some dates counts only in the view that `at` gives. `plain` is
    the document that is followed: without dates, and without whatever they rule out.
    """

    def __init__(self, document: Mapping[str, Any] | None = None, name: str = "assumptions"):
        self.name = name
        self.document = self.whole_document = copy.deepcopy(dict(document or {}))
        self.csv_files: list[Path] = []
        """The CSV files whose contents are in the document."""
        self.is_published = False
        self.month: int | None = None
        self._visible: frozenset[str] | None = None
        self._periods: Periods = ()
        try:
            self.turning_months = turning_months(self.document)
        except ValueError as error:
            raise UsageError(f"{name}: {error}.") from None
        self._adopt(in_force(self.document, None))
        self._is_dated = self.plain != self.document
        list(self.scopes(by_origin=True))  # Resolving each of them checks it.

    @classmethod
    def published(cls, document: Mapping[str, Any], name: str = "assumptions") -> Assumptions:
        """The assumptions of a stored version. They are followed even where a new run on them
        would be refused as absurd, so that every published version can be worked out again.
        """
        assumptions = cls(document, name)
        assumptions.is_published = True
        return assumptions

    @classmethod
    def parse(cls, text: str, name: str = "assumptions", folder: Path | None = None) -> Assumptions:
        """The assumptions in TOML text. Tables that it names as CSV files are in `folder`."""
        refuse_windows_paths(text, name)
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise UsageError(f"{name} is not valid TOML: {error}. Correct that line.") from None
        document, files = with_csv_tables(document, folder, name) if folder else (document, [])
        assumptions = cls(document, name)
        assumptions.csv_files = files
        return assumptions

    @classmethod
    def load(cls, path: Path) -> Assumptions:
        return cls.parse(read_text(path), path.name, path.parent)

    def at(self, day: date) -> Assumptions:
        """The assumptions in force at a valuation date.

        The view's `document` holds only those, and its `whole_document` all that was stated.
        """
        if not self._is_dated:
            return self
        view = copy.copy(self)
        view.month = month_number(day)
        view.document = in_force(self.whole_document, view.month)
        view._adopt(view.document)
        return view

    def at_every_date(self) -> list[Assumptions]:
        """A view for each stretch of time in which the assumptions stay the same, in order."""
        if not self.turning_months:
            return [self]
        return [self.at(month_end(m)) for m in (self.turning_months[0] - 1, *self.turning_months)]

    @property
    def shared(self) -> Settings:
        """The settings of a segment that no pattern matches."""
        return self._resolve(())

    @property
    def rolls_forward(self) -> bool:
        """Whether the close is on earlier data, carried to the valuation date."""
        fast_close = self.shared.fast_close
        return fast_close is not None and fast_close.roll_forward

    def for_segment(self, segment: str) -> Settings:
        return self._resolve(self.patterns_matching(segment))

    @property
    def patterns(self) -> tuple[str, ...]:
        return tuple(self._blocks.by_pattern)

    def patterns_matching(self, segment: str) -> tuple[str, ...]:
        """The blocks that apply to a segment: first those of its former names, then its own."""
        return self._blocks.matching(segment)

    def by_segment(self, segments: Sequence[str]) -> BySegment[Settings]:
        """The settings of each of these segments, to be read as arrays."""
        if not self._blocks.by_pattern:
            return BySegment.same(self.shared, len(segments))
        return BySegment.of(map(self.for_segment, segments))

    def groups(self, segments: Sequence[str]) -> Iterator[tuple[list[int], Settings]]:
        """The positions of the segments that share their settings, with those settings."""
        rows: dict[tuple[str, ...], list[int]] = {}
        for row, segment in enumerate(segments):
            rows.setdefault(self.patterns_matching(segment), []).append(row)
        for patterns, members in rows.items():
            yield members, self._resolve(patterns)

    def origin_overrides(
        self, segment: str, origins: Sequence[int], sections: Collection[str]
    ) -> Iterator[tuple[tuple[int, ...], Assumptions]]:
        """Each set of a segment's origins that `[origins]` gives the same values in `sections`,
        and the assumptions with those values laid over the segment's. The shorter period wins.
        """
        stated = {
            period: own
            for period, block in self.for_segment(segment).origins.items()
            if (own := {name: block[name] for name in sections if name in block})
        }
        months = {period: parse_period(period) for period in stated}
        longest_first = sorted(stated, key=lambda period: -len(months[period]))
        alike: dict[str, tuple[list[int], tuple[str, ...]]] = {}
        for origin in origins:
            if periods := tuple(period for period in longest_first if origin in months[period]):
                values = json.dumps([stated[period] for period in periods], default=str)
                alike.setdefault(values, ([], periods))[0].append(origin)
        for members, periods in alike.values():
            yield tuple(members), self._of_periods(periods)

    def scopes(self, by_origin: bool = False) -> Iterator[tuple[str, Settings]]:
        """The settings for all segments and under each pattern, with their place for messages.

        With `by_origin`, those under each period of `[origins]` follow. Before a date is chosen
        with `at`, they are given for every date.
        """
        for view in self.at_every_date() if self.month is None else [self]:
            for patterns in [(), *((pattern,) for pattern in view.patterns)]:
                settings = view._resolve(patterns)
                yield view._blocks.place(patterns), settings
                for period in settings.origins if by_origin else ():
                    own = view._of_periods((period,))._resolve(patterns)
                    yield view._blocks.place(patterns, (period,)), own

    def batch_key(self, segment: str, ages: tuple[int, ...]) -> Hashable:
        """Equal for segments that may share a batch, if their triangles have these ages."""
        return self._batching.key(segment, ages)

    def only(self, *sections: str) -> Assumptions:
        """A view in which reading any other section fails.

        A step's saved output is keyed on the sections that it declares. Hiding the rest means
        that it cannot come to depend on one without its key changing too.
        """
        view = copy.copy(self)
        view._visible = frozenset(sections)
        view._resolved = {}
        return view

    def fingerprint(self) -> str:
        """A hash of what the visible sections mean. Comments and layout do not count."""
        visible_sections = Settings.model_fields if self._visible is None else self._visible
        sections = sorted(set(visible_sections) - set(OPERATIONAL))
        blocks = [
            (pattern, visible)
            for pattern, block in self._blocks.by_pattern.items()
            if (visible := {name: block[name] for name in sections if name in block})
        ]
        shared = self._blocks.settings(()).model_dump(mode="json", include=set(sections))
        meaning: list[Any] = [shared, blocks, self._batching.description, self.by_class]
        if self.former_names and self.patterns:
            meaning.append(self.plain["mapping"])
        if self._is_dated:
            meaning.append(_sections_of(self.whole_document, sections))
        text = json.dumps(meaning, sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()

    def _adopt(self, plain: dict[str, Any]) -> None:
        """Resolve from now on from this document, which has no dates in it."""
        self.plain = plain
        self._blocks = Blocks(plain, self.name)
        self._batching = Batching(plain, self._blocks)
        self.by_class, self.former_names = self._blocks.by_class, self._blocks.former_names
        self._resolved: dict[Patterns, Settings] = {}

    def _of_periods(self, periods: Periods) -> Assumptions:
        view = copy.copy(self)
        view._periods = periods
        view._resolved = {}
        return view

    def _resolve(self, patterns: Patterns) -> Settings:
        if patterns not in self._resolved:
            settings = self._blocks.settings(patterns, self._periods)
            if self._visible is not None:
                settings = without(settings, vars(settings).keys() - self._visible)
            self._resolved[patterns] = settings
        return self._resolved[patterns]


def without(settings: Settings, sections: Collection[str]) -> Settings:
    """A copy of the settings in which reading any of these sections fails."""
    rest = copy.copy(settings)
    for name in sections:
        vars(rest).pop(name, None)
    return rest


def _sections_of(document: Mapping[str, Any], sections: Collection[str]) -> list[Any]:
    """All that a document states in these sections, with the dates that limit it, in order."""
    own = {key: value for key, value in document.items() if key in sections or key in DATE_KEYS}
    scopes = [*document.get("segments", {}).items(), *enumerate(document.get(BLOCKS, []))]
    inner = [(name, _sections_of(table, sections)) for name, table in scopes]
    inner = [(name, found) for name, found in inner if found]
    return [own, inner] if inner or set(own) - DATE_KEYS else []


def read_text(path: Path) -> str:
    """The text of an assumptions file, as editors on any system save it."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise UsageError(f"Cannot read the assumptions {path}: {error.strerror}.") from None
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{path.name}, line {line}: not UTF-8. Save it as UTF-8.") from None
