"""`[benchmark]`: the industry's development pattern for a line of business."""

from __future__ import annotations

from pydantic import field_validator

from reserving.assumptions.section import Section, suggestion
from reserving.data.lines import LINES, recognise_line


class BenchmarkSettings(Section):
    line: str | None = None
    """Whose industry benchmark applies: wkcomp, ppauto, comauto, othliab, prodliab or medmal, or a
    usual name for one. By default it is recognised from the segment's line, pool or name."""
    use: bool | None = None
    """False never uses the benchmark, and true uses it at any age. By default it is used only for
    a triangle with under three years of history and no peer that has more."""

    @field_validator("line")
    @classmethod
    def _has_a_benchmark(cls, name: str | None) -> str | None:
        if name is not None and recognise_line(name) is None:
            raise ValueError(f"there is no benchmark for {name!r}. {suggestion(name, LINES)}")
        return name
