"""`[claims]`: taking large losses and catastrophes out of claim-level data."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from reserving.assumptions.section import Positive, Section


def _by_class(value: Any) -> Any:
    return value if isinstance(value, dict) else {"*": value}


def _patterns(value: Any) -> Any:
    if isinstance(value, bool):
        return ["*"] if value else []
    return [str(code) for code in (value if isinstance(value, list | tuple) else [value])]


class ClaimSettings(Section):
    large_threshold: Annotated[dict[str, Positive], BeforeValidator(_by_class)] | None = None
    """A claim is large from the month in which its reported amount reaches this, in the class's
    currency. Give one amount, or one by class or pattern, as in { Motor = 250000 }."""
    large_part: Literal["whole", "excess"] = "whole"
    """What goes to the large-loss triangle: the whole claim, or only its excess over the
    threshold, which leaves the attritional triangle capped."""
    events: Annotated[tuple[str, ...], BeforeValidator(_patterns)] = ()
    """The event codes whose claims are catastrophes, as names or patterns such as "CAT*". With
    `true`, it is every claim that has a code."""
    by_event: bool = False
    """Whether each event is a triangle and a ledger row of its own. By default a class's events
    share one."""
