"""`[mapping]`: reserving classes that were renamed, merged or split."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from reserving.assumptions.section import Positive, Section

Name = Annotated[str, Field(min_length=1)]
SplitKey = Literal["premium", "exposure", "paid", "reported", "case"]
_HOW_TO_SPLIT = (
    'say how to share the prior ultimate, as in { into = ["A", "B"], key = "premium" } '
    "or { shares = { A = 0.6, B = 0.4 } }"
)


class Successors(Section):
    """What an old class became. `old = "new"` is short for `old = { into = ["new"] }`."""

    into: tuple[Name, ...] = ()
    """The new class, or the classes that it was split into."""
    key: SplitKey | None = None
    """For a split, what each origin's prior ultimate is shared in proportion to: the new classes'
    premium, exposure, or paid, reported or case amounts at the prior valuation date."""
    shares: dict[Name, Positive] | None = None
    """For a split, each new class's fixed share of the prior ultimate, in place of `into` and
    `key`. The shares add to 1."""

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.shares or self.into)

    @property
    def is_split(self) -> bool:
        return len(self.classes) > 1

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.classes:
            raise ValueError('name the new class, as in Motor = "Auto"')
        if len(set(self.classes)) < len(self.classes):
            raise ValueError("into names a class twice")
        if self.shares and (self.key or self.into):
            raise ValueError("give shares, or into with a key, but not both")
        if self.is_split and not (self.key or self.shares):
            raise ValueError(_HOW_TO_SPLIT)
        if self.shares and abs((total := sum(self.shares.values())) - 1) > 1e-6:
            raise ValueError(f"the shares add to {total:g}. Make them add to 1")
        return self


def _written_out(table: Any) -> Any:
    if not isinstance(table, dict):
        return table

    def entry(new: Any) -> Any:
        if isinstance(new, str | int):
            return {"into": [str(new)]}
        if isinstance(new, dict) and isinstance(new.get("into"), str):
            return new | {"into": [new["into"]]}
        return {"into": new} if isinstance(new, list) else new

    return {old: entry(new) for old, new in table.items() if old != "reason"}


def _without_circles(mapping: dict[str, Successors]) -> dict[str, Successors]:
    def follow(path: tuple[str, ...]) -> None:
        for new in mapping[path[-1]].classes:
            if new in path[:-1]:
                raise ValueError(
                    f"{' to '.join((*path, new))} goes in a circle. Map each old name to a name "
                    "that is in use now"
                )
            if new in mapping and new != path[-1]:
                follow((*path, new))

    for old in mapping:
        follow((old,))
    return mapping


ClassMapping = Annotated[
    dict[str, Successors], BeforeValidator(_written_out), AfterValidator(_without_circles)
]
