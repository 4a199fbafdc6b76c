"""Whether the amounts can be added up: they are in one currency, or there are rates."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from expectations.rules import Check, never
from reserving.assumptions import Assumptions
from reserving.data.cells import Cells


def checks(data: Cells, assumptions: Assumptions) -> Iterator[Check]:
    """One finding for the whole run. A rate that `[currency]` lacks stops the close instead."""
    codes = list(data.segments["currency"].dropna().unique())
    rows = pd.DataFrame()
    if len(codes) > 1 and assumptions.shared.currency is None:
        segment = data.segments["segment"][data.segments["currency"] == codes[1]].iloc[0]
        place = data.cells.loc[data.cells["segment"] == segment, ["file", "row"]].head(1)
        rows = place.assign(mixed=True, codes=" and ".join(codes), first=codes[0], other=codes[1])
    message = (
        "The data is in {codes}, which cannot be added up. Under [currency], name the one to "
        'report in and give the others\' rates, as in reporting = "{first}" and '
        f"rates.{data.valuation_date} = {{{{ {{other}} = ... }}}}. If the amounts are already "
        'converted, set data.columns.currency = "".'
    )
    yield rows, [never("mixed_currencies", "critical", message, "mixed")]
    is_doubtful = len(codes) == 1 and assumptions.shared.currency is None
    unsaid = data.segments[data.segments["currency"].isna() & is_doubtful]
    message = (
        "Nothing says which currency this is in, and it is added to segments that are in {code}. "
        "Give its currency under [data.files]."
    )
    rows = unsaid[["segment"]].assign(unsaid=True, code="".join(codes))
    yield rows, [never("currency_unsaid", "warning", message, "unsaid")]
