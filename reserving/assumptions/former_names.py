"""What `[mapping]` says of names: what a class is called now, and what it used to be called."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from fnmatch import fnmatchcase
from typing import Any, Literal

from reserving.assumptions.sections.inputs.mapping import Successors
from reserving.data.attributes import class_of

_AMOUNTS = ("ultimate", "ibnr", "unpaid")
"""Keys whose values are amounts of one class, and so cannot follow it into a merge or a split."""
Merges = Literal["never", "whole", "part"]
"""When a statement passes to a merged class: never, if it was for every part, or if for any."""


class FormerNames:
    """The renames, merges and splits of `[mapping]`. Chains, such as A to B to C, are followed."""

    def __init__(self, mapping: Mapping[str, Successors]) -> None:
        self.mapping = mapping
        self.splits = {old: new for old, new in mapping.items() if new.is_split}

    def __bool__(self) -> bool:
        return bool(self.mapping)

    def now(self, reserving_class: str) -> str:
        """A class's name after every rename and merge. One that was split keeps its last name."""
        entry = self.mapping.get(reserving_class)
        if entry is None or entry.is_split or entry.classes[0] == reserving_class:
            return reserving_class
        return self.now(entry.classes[0])

    def parts(self, reserving_class: str) -> tuple[str, ...]:
        """Today's names of the classes that a class was split into, in the order stated."""
        return tuple(self.now(part) for part in self.splits[reserving_class].classes)

    def before(self, reserving_class: str) -> list[str]:
        """The other classes that are mapped straight to this one."""
        return [
            old
            for old, new in self.mapping.items()
            if reserving_class in new.classes and old != reserving_class
        ]

    def inherits(
        self, segment: str, block: Mapping[str, Any], meant: Callable[[str], bool]
    ) -> bool:
        """Whether a block of assumptions passes to a segment from what it used to be.

        `meant` says whether the block was stated for a name. It passes through a rename. It passes
        through a merge if it was stated for every class merged, and through a merge or a split
        only if it states no amount.
        """
        reserving_class = segment if self.before(segment) else class_of(segment)
        triangle, before = segment[len(reserving_class) :], self.before(reserving_class)
        regrouped = len(before) > 1 or any(old in self.splits for old in before)
        if not before or (regrouped and states_amounts(block)):
            return False
        names = (old + triangle for old in before)
        return all(meant(name) or self.inherits(name, block, meant) for name in names)

    def meant_by(self, pattern: str, classes: Collection[str], merges: Merges) -> dict[str, str]:
        """The classes that a name or pattern is for, each with the name under which it matches.

        A class matches under its own name, or under that of one which was renamed to it or split
        into it. `merges` says when a class that was made by a merge matches.
        """

        def matches(name: str) -> bool:
            return name == pattern or (pattern not in classes and fnmatchcase(name, pattern))

        def stated_as(name: str) -> str | None:
            if matches(name):
                return name
            earlier = [stated_as(old) for old in self.before(name)]
            if len(earlier) < 2:
                return next(iter(earlier), None)
            is_meant = {"never": False, "whole": all(earlier), "part": any(earlier)}[merges]
            return name if is_meant else None

        if pattern in classes and pattern not in self.mapping:
            return {pattern: pattern}
        return {name: stated for name in classes if (stated := stated_as(name))}


def states_amounts(block: Any) -> bool:
    """Whether any table within a block states an ultimate or a reserve as an amount."""
    if isinstance(block, list):
        return any(map(states_amounts, block))
    return isinstance(block, Mapping) and any(
        (key in _AMOUNTS and isinstance(value, int | float)) or states_amounts(value)
        for key, value in block.items()
    )
