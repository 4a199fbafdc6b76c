"""What makes a function a step, and how a step works through a book's batches."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.resolution import without
from reserving.assumptions.settings import BY_ROW
from reserving.core.arrays import ignore_float_warnings
from reserving.core.progress import counted
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.steps.sparse import without_expected_warnings

T = TypeVar("T")


@dataclass(frozen=True)
class Step(Generic[T]):
    """A pure function of earlier steps' values and of the `sections` of the assumptions.

    Its parameters after the first name the steps, or the inputs, that it needs. `views` are those
    that it gives rows to, besides findings. `recorded_as` is its name in the store and in the
    run_steps view, which stays if the function is renamed.
    """

    function: Callable[..., Result[T]]
    sections: tuple[str, ...]
    views: tuple[str, ...]
    recorded_as: str

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.function).parameters)[1:]

    def __call__(self, assumptions: Assumptions, *values: Any) -> Result[T]:
        with ignore_float_warnings():
            result = self.function(assumptions.only(*self.sections), *values)
        if undeclared := set(result.tables) - {*self.views, "findings"}:
            raise TypeError(f"The step {self.name} must declare its views {sorted(undeclared)}.")
        return result


def step(
    *sections: str, views: tuple[str, ...] = (), recorded_as: str = ""
) -> Callable[[Callable[..., Result[T]]], Step[T]]:
    """Declare a step, the sections that it reads and the views that it fills. Others are errors."""
    return lambda function: Step(function, sections, views, recorded_as or function.__name__)


@dataclass(frozen=True)
class BatchJob:
    """A share of a step's work. It holds all it needs, so can run on another machine."""

    function: Callable[..., Result[Any]]
    arguments: tuple[Any, ...]

    def run(self) -> Result[Any]:
        with ignore_float_warnings():
            return self.function(*self.arguments)


def _here(jobs: Sequence[BatchJob]) -> Iterable[Result[Any]]:
    return (job.run() for job in counted(jobs))


BATCH_RUNNER: ContextVar[Callable[[Sequence[BatchJob]], Iterable[Result[Any]]]] = ContextVar(
    "batch_runner", default=_here
)


def each_job(
    function: Callable[..., Result[T]], arguments: Iterable[tuple[Any, ...]]
) -> Iterable[Result[T]]:
    """Call the function with each set of arguments, here or on a cluster. The order is kept."""
    return BATCH_RUNNER.get()([BatchJob(function, own) for own in arguments])


def each_batch(
    function: Callable[..., Result[T]], book: Book, assumptions: Assumptions, *values: Sequence[Any]
) -> Result[tuple[T, ...]]:
    """Call `function(triangles, assumptions, *values of that batch)` for every batch.

    Anything pooled across segments is worked out first, and passed in as one of `values`.
    """
    jobs = [
        (triangles, assumptions, *own)
        for triangles, *own in zip(book.batches, *values, strict=True)
    ]
    tables, found = Tables(), []
    for result in each_job(function, jobs):
        tables.extend(result.tables)
        found.append(result.value)
    return Result(tuple(found), without_expected_warnings(tables.collect(), book))


def batch_settings(triangles: Triangles, assumptions: Assumptions) -> Settings:
    """The settings that a batch shares. Reading a section in `settings.BY_ROW` from them fails."""
    return without(assumptions.for_segment(triangles.segments[0]), BY_ROW)


def segment_settings(triangles: Triangles, assumptions: Assumptions) -> BySegment[Settings]:
    """The settings of each segment of a batch, for the sections that may differ between them."""
    return assumptions.by_segment(triangles.segments.tolist())
