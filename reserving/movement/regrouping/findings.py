"""What a reviewer should know when the prior valuation's segments were regrouped."""

from __future__ import annotations

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.former_names import states_amounts
from reserving.assumptions.resolution import matches
from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings
from reserving.data.attributes import completed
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


def refuse_widened(prior: Prior, assumptions: Assumptions) -> None:
    """Stop if a treaty or a booked figure would pass to a class that took its own class in."""
    if prior.successors is None or "segments" not in prior.tables:
        return
    pairs = prior.successors[["segment_before", "segment"]].drop_duplicates()
    grown = pairs["segment"][pairs["segment"].duplicated(keep=False) & pairs.nunique(axis=1).eq(1)]
    segments = completed(prior.tables["segments"])
    classes = set(segments["reserving_class"][segments["segment"].isin(grown)])
    settings, names = assumptions.shared, assumptions.former_names
    stated = [(f"the treaty {t.name!r}", t.reserving_class) for t in settings.treaties]
    booked = (b for b in settings.booked if b.valuation_date > prior.valuation_date)
    stated += [("a booked figure", figure.reserving_class) for figure in booked]
    for what, pattern in stated:
        for name, stated_as in names.meant_by(pattern, classes, "whole").items():
            if stated_as != name:
                raise UsageError(
                    f"{assumptions.name}: {what} is for {stated_as}, which is now only part of "
                    f"{name}. State it for the whole of {name}, or remove it."
                )
