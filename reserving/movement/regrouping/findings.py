"""What a reviewer should know when the prior valuation's segments were regrouped."""

from __future__ import annotations

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.former_names import states_amounts
from reserving.assumptions.resolution import matches
from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings
from reserving.valuation.prior import Prior


def regrouping_findings(prior: Prior, assumptions: Assumptions) -> pd.DataFrame:
    """A note of what each regrouped segment is compared with.

    `A = "B"` reads as a rename, but it is a merge if B was there already. Then A's assumptions
    have passed to more business than they were stated for, which is refused for an amount.
    """
    if prior.successors is None:
        return combine([])
    pairs = prior.successors[["segment_before", "segment"]].drop_duplicates()
    is_part = pairs["segment_before"].duplicated(keep=False)
    changed = pairs["segment"][is_part | (pairs["segment"] != pairs["segment_before"])]
    pairs = pairs.assign(
        name=pairs["segment_before"].mask(is_part, "part of " + pairs["segment_before"])
    )
    before = pairs[pairs["segment"].isin(changed)].groupby("segment")["name"].agg(" and ".join)
    messages = "It is compared with " + before + f" at {prior.valuation_date}."
    found = [findings("regrouped", "info", messages, before.index)]
    is_merge = pairs["segment"].duplicated(keep=False)
    for segment in pairs["segment"][is_merge & (pairs["segment"] == pairs["segment_before"])]:
        for pattern in assumptions.patterns_matching(segment):
            if matches(segment, pattern, assumptions.by_class):
                continue
            text = (
                f'[segments."{pattern}"] was stated for a class that is now only part of '
                f'{segment}. State what should hold for the whole under [segments."{segment}"], '
                "and remove it."
            )
            if states_amounts(assumptions.plain["segments"][pattern]):
                raise UsageError(f"{assumptions.name}: {text}")
            text += " Until then it applies to the whole."
            found.append(findings("assumption_merged", "warning", text, segment, assumptions.name))
    return combine(found)
