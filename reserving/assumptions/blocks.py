"""The `[segments."pattern"]` blocks: which apply to a segment, and the settings that they make."""

from __future__ import annotations

from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import partial
from typing import Any

from pydantic import ValidationError

from reserving.assumptions.former_names import FormerNames
from reserving.assumptions.layers import laid_over
from reserving.assumptions.own_patterns import sole_name, spelt_name
from reserving.assumptions.problems import explain
from reserving.assumptions.section import Section
from reserving.assumptions.settings import PROJECT_WIDE, Settings
from reserving.core.errors import UsageError
from reserving.data.attributes import class_of

Patterns = tuple[str, ...]
Periods = tuple[str, ...]


class Blocks:
    """A document without dates: its settings for all segments, and its blocks by pattern.

    Every step asks the same questions of it, so the answers are remembered.
    """

    def __init__(self, plain: Mapping[str, Any], name: str) -> None:
        self.name = name
        self.by_pattern = _segment_blocks(plain, name)
        self.by_class = _has_classes(plain)
        self._shared = {key: value for key, value in plain.items() if key != "segments"}
        self._matching: dict[str, Patterns] = {}
        self._settings: dict[tuple[Patterns, Periods], Settings] = {}
        self.former_names = FormerNames(self.settings(()).mapping if "mapping" in plain else {})
        # Most blocks name one segment, and need not be tried against all the others.
        self._order = {pattern: number for number, pattern in enumerate(self.by_pattern)}
        self._naming: dict[str | None, list[str]] = {}
        for pattern in self.by_pattern:
            for spelt in {pattern, spelt_name(pattern)}:
                self._naming.setdefault(spelt, []).append(pattern)

    def __getstate__(self) -> dict[str, Any]:
        """Dask's messages go without what was remembered of the whole book."""
        return vars(self) | {"_matching": {}, "_settings": {}}

    def matching(self, segment: str) -> Patterns:
        """The blocks that apply to a segment: first those of its former names, then its own."""
        if not self.by_pattern:
            return ()
        if segment not in self._matching:
            # A pattern that matches both names keeps its place, so that a rename changes nothing.
            both = (*self._inherited(segment), *self._own(segment))
            self._matching[segment] = tuple(dict.fromkeys(both))
        return self._matching[segment]

    def settings(self, patterns: Patterns, periods: Periods = ()) -> Settings:
        """The settings under these blocks, and then under these periods of `[origins]`."""
        if (patterns, periods) not in self._settings:
            self._settings[patterns, periods] = self._validate(patterns, periods)
        return self._settings[patterns, periods]

    def place(self, patterns: Patterns, periods: Periods = ()) -> str:
        """Where those settings are written, for messages."""
        segments = [f'[segments."{pattern}"]' for pattern in patterns]
        return ", ".join([self.name, *segments, *(f"[origins.{p}]" for p in periods)])

    def _own(self, segment: str) -> list[str]:
        names = {segment, class_of(segment), sole_name(segment, self.by_class)}
        likely = {pattern for name in (None, *names) for pattern in self._naming.get(name, ())}
        own = (pattern for pattern in likely if matches(segment, pattern, self.by_class))
        return sorted(own, key=self._order.__getitem__)

    def _inherited(self, segment: str) -> list[str]:
        return [
            pattern
            for pattern, block in (self.by_pattern.items() if self.former_names else ())
            if self.former_names.inherits(
                segment, block, partial(matches, pattern=pattern, by_class=self.by_class)
            )
        ]

    def _validate(self, patterns: Patterns, periods: Periods) -> Settings:
        """Only the sections that a block changes are checked. It shares the others as they are."""
        table = self._shared
        changes = [self.by_pattern[pattern] for pattern in patterns]
        for block in changes:
            table = laid_over(table, block)
        if periods:
            by_period = {str(period): block for period, block in table["origins"].items()}
            changes = [by_period[period] for period in periods]
            for block in changes:
                table = laid_over(table, block)
        lists = {}
        if changes:
            changed = {name for block in changes for name in block}
            before = vars(self.settings(patterns if periods else ()))
            same = {name: section for name, section in before.items() if name not in changed}
            # A list of hundreds of treaties would be checked again for every block.
            lists = {name: own for name, own in same.items() if own and isinstance(own, tuple)}
            table = {name: own for name, own in table.items() if name not in lists}
            table |= {name: own for name, own in same.items() if isinstance(own, Section)}
        try:
            return Settings.model_validate(table).model_copy(update=lists)
        except ValidationError as error:
            place = self.place(patterns, periods)
            lines = [f"{place}: {explain(problem)}" for problem in error.errors()]
            raise UsageError("\n".join(lines)) from None


def matches(segment: str, pattern: str, by_class: bool = False) -> bool:
    """Whether a pattern covers a segment or, with `by_class`, the reserving class that it is in.

    A triangle that has its class's own name is also covered by that name with "(loss)".
    """
    names = [segment, class_of(segment)] if by_class else [segment]
    if by_class and pattern.endswith(" (loss)"):
        names.append(sole_name(segment, by_class))
    return any(pattern == name or fnmatchcase(name, pattern) for name in names)


def _has_classes(plain: Mapping[str, Any]) -> bool:
    """Whether a reserving class may have several triangles."""
    data, treaties = plain.get("data"), plain.get("treaties")
    splits_claims = "claims" in plain or (
        isinstance(treaties, list)
        and any(isinstance(t, dict) and t.get("kind") == "excess_of_loss" for t in treaties)
    )
    return splits_claims or (isinstance(data, dict) and bool(data.get("components")))


def _segment_blocks(plain: Mapping[str, Any], name: str) -> dict[str, dict[str, Any]]:
    blocks = plain.get("segments", {})
    if not isinstance(blocks, dict) or not all(isinstance(b, dict) for b in blocks.values()):
        raise UsageError(
            f'{name}: segments holds a table for each pattern, such as [segments."*/wkcomp".tail].'
        )
    for pattern, block in blocks.items():
        for section in set(PROJECT_WIDE) & set(block):
            raise UsageError(
                f'{name}, [segments."{pattern}"]: {section} applies to the whole '
                f"project. Move it to a [{section}] table."
            )
    return blocks
