"""Checking the names of methods and range models in the assumptions.

The assumptions' schema imports no method, so it cannot know which names exist.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.plausibility import refuse_absurd
from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.methods.registry import method_names
from reserving.ranges.registry import MODEL_NAMES


def check_names(assumptions: Assumptions, methods: Collection[str] | None = None) -> None:
    """Refuse assumptions that name a method or a range model that does not exist, or are absurd.

    `methods` are the names that exist, by default those of the built-in methods.
    """
    refuse_absurd(assumptions)
    for place, settings in assumptions.scopes():
        for key, kind, name, known in _names_in(settings, methods or method_names()):
            if name not in known:
                hint = suggestion(name, known)
                raise UsageError(f"{place}: {key}: unknown {kind} {name!r}. {hint}")


def _names_in(
    settings: Settings, methods: Collection[str]
) -> Iterator[tuple[str, str, str, Collection[str]]]:
    """Each name's key, what it names, the name itself, and the names that exist."""
    for key, weights in settings.selection.stated_weights().items():
        for name in weights:
            yield f"selection.{key}", "method", name, methods
    yield "ranges.model", "range model", settings.ranges.model, MODEL_NAMES
    for name in settings.ranges.also:
        yield "ranges.also", "range model", name, MODEL_NAMES


def weighted_methods(assumptions: Assumptions) -> set[str]:
    """The methods that the assumptions give a weight to anywhere."""
    return {
        name
        for _, settings in assumptions.scopes()
        for weights in settings.selection.stated_weights().values()
        for name in weights
    }
