"""`[origins]`: other assumptions for some origins, such as `[origins.2007.tail]`."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import AfterValidator

from reserving.assumptions.section import Period, suggestion

ESTIMATING = (
    "development",
    "tail",
    "expected",
    "joint",
    "clark",
    "mcclenahan",
    "berquist_sherman",
    "inflation",
)
"""The sections behind the methods' estimates."""
BY_ORIGIN = (*ESTIMATING, "cashflows")
_OF_THE_SEGMENT = {
    "development": "stray_tolerance",
    "mcclenahan": "adequacy_tolerance",
    "cashflows": "period_months",
}


def _by_origin(blocks: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The keys themselves are checked once they are laid over a segment's."""
    for period, block in blocks.items():
        for section, table in block.items():
            if section == "reason":
                continue
            if section == "selection":
                raise ValueError(f"write [selection.origins.{period}] for its selection")
            if section not in BY_ORIGIN:
                hint = suggestion(section, BY_ORIGIN)
                raise ValueError(f"{section!r} is not a section that can differ by origin. {hint}")
            keys = table if isinstance(table, dict) else {}
            if section == "expected" and {"loss_ratio", "loss_cost", "origins"} & set(keys):
                raise ValueError(f"write [expected.origins.{period}] for its loss ratio")
            if (key := _OF_THE_SEGMENT.get(section)) in keys:
                raise ValueError(f"{section}.{key} is for a whole segment. Move it to [{section}]")
    return blocks


Origins = Annotated[dict[Period, dict[str, Any]], AfterValidator(_by_origin)]
