"""Which segments `[claims]` and the excess of loss treaties apply to, and whether they can."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.former_names import FormerNames
from reserving.assumptions.sections.close.treaties import Treaty
from reserving.assumptions.sections.inputs.claims import ClaimSettings
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.data.attributes import LOSS
from reserving.data.cells import Cells
from reserving.readers.base.context import Reading, has_losses, quote
from warehouse.staging.claims.histories import by_claim, final_segments


@dataclass(frozen=True)
class Plan:
    """What is to be done with each segment's claims.

    `segments` is indexed by name. Beside the attributes it has `is_by_claim`, `is_split`, the
    large-loss `threshold`, the `smallest` claim that matters, and the `book`: a number that the
    components of one class, reinsurance and currency share.
    """

    segments: pd.DataFrame
    settings: ClaimSettings
    covered: Sequence[tuple[Treaty, Sequence[str]]]
    notes: pd.DataFrame


def make_plan(data: Cells, readings: Sequence[Reading], assumptions: Assumptions) -> Plan:
    """Refuses a split or a treaty that the data cannot support."""
    settings, place = assumptions.shared.claims or ClaimSettings(), assumptions.name
    segments = data.segments.set_index("segment").join(_sources(data, readings))
    book = segments.groupby(["reserving_class", "reinsurance", "currency"], dropna=False).ngroup()
    classes, former = segments["reserving_class"], assumptions.former_names
    known = set(classes)
    # The last pattern that is for a class gives its threshold.
    meant = {p: former.meant_by(p, known, "whole") for p in settings.large_threshold or ()}
    stated = (settings.large_threshold or {}).items()
    thresholds = classes.map({name: size for pattern, size in stated for name in meant[pattern]})
    has_claims = (segments["component"] == LOSS) & segments["claims_in"].notna()
    segments = segments.assign(
        book=book,
        threshold=thresholds.astype(float).where(has_claims),
        is_by_claim=segments["claims_in"].notna() & segments["totals_in"].isna(),
    )
    has_events = has_claims & segments["has_events"].eq(True) & bool(settings.events)
    segments["is_split"] = segments["threshold"].notna() | has_events
    _require_claims(segments[segments["is_split"]], f"{place}: [claims]", numbered=False)
    _require_claims(segments.dropna(subset="threshold"), f"{place}: claims.large_threshold")
    unused = [
        f"claims.large_threshold{'' if pattern == '*' else f'.{pattern}'} applies to no class "
        "that has transactions or a loss run."
        for pattern, names in meant.items()
        if not classes[has_claims].isin(names).any()
    ]
    if settings.events and not has_events.any():
        unused.append(
            "claims.events has no effect, as no list of claims has a column of event codes. Name "
            "it in data.columns.event."
        )
    treaties = [t for t in assumptions.shared.treaties if t.kind == "excess_of_loss"]
    covered = [(treaty, _covered(treaty, segments, former, place)) for treaty in treaties]
    _refuse_overlaps(covered, data, place)
    smallest = segments["threshold"].fillna(np.inf).where(segments["is_split"])
    for treaty, names in covered:
        smallest[names] = np.fmin(smallest[names], treaty.attachment or 0.0)
    notes = findings("assumption_unused", "warning", unused, source=place)
    return Plan(segments.assign(smallest=smallest), settings, covered, notes)


def _sources(data: Cells, readings: Sequence[Reading]) -> pd.DataFrame:
    """By segment: a file with its claims, one with only totals, and one without claim numbers."""
    found = []
    for reading in filter(has_losses, readings):
        rows, place = by_claim(reading), reading.context.place
        names = list(final_segments(reading, data.segments).values())
        facts = {
            "claims_in": None if rows is None else place,
            "totals_in": place if rows is None else None,
            "unnumbered_in": place if rows is not None and "claim" not in rows else None,
            "has_events": True if rows is not None and "event" in rows else None,
        }
        found.append(pd.DataFrame(facts, index=pd.Index(names, dtype="str")))
    return pd.concat(found).groupby(level=0).first()


def _require_claims(segments: pd.DataFrame, asked_by: str, numbered: bool = True) -> None:
    for name, file in segments["totals_in"].dropna().items():
        raise UsageError(
            f"{asked_by} needs every loss of {quote(name)} claim by claim, but {file} has only "
            "totals. Give its whole history as transactions or loss runs, or leave that class out."
        )
    for file in segments["unnumbered_in"].dropna() if numbered else ():
        raise UsageError(
            f"{asked_by} needs a claim number on each row, and {file} has none. Name its column in "
            "data.columns.claim."
        )


def _covered(treaty: Treaty, segments: pd.DataFrame, names: FormerNames, place: str) -> list[str]:
    """The segments whose claims a treaty applies to. Salvage is never among them."""
    asked_by = f"{place}: the treaty {quote(treaty.name)}"
    classes = segments["reserving_class"]
    own = segments[classes.isin(names.meant_by(treaty.reserving_class, set(classes), "whole"))]
    for name in own.index[own["reinsurance"].isin(["ceded", "net"])]:
        raise UsageError(
            f"{asked_by} works out net amounts from gross claims, but the data already gives "
            f"{quote(name)} as {own['reinsurance'][name]}. Leave out those rows, or the treaty."
        )
    own = own[~own["component"].str.startswith("salvage")]
    if treaty.components is None:
        own = own[(own["component"] == LOSS) | own["claims_in"].notna()]
    else:
        own = own[own["component"].str.lower().isin([name.lower() for name in treaty.components])]
    _require_claims(own, asked_by)
    currencies = own.groupby("reserving_class")["currency"].nunique()
    for name in currencies.index[currencies > 1]:
        raise UsageError(
            f"{asked_by} has one attachment, but {quote(name)} is in several currencies. Make each "
            "currency a class of its own with data.columns.segment, and give each a treaty."
        )
    return list(own.index)


def _refuse_overlaps(
    covered: Sequence[tuple[Treaty, Sequence[str]]], data: Cells, place: str
) -> None:
    """Two layers that overlap must not cede more than the whole of a claim between them."""
    origins = np.unique(data.cells["origin"].to_numpy().astype("datetime64[M]").astype(np.int64))
    for (one, these), (other, those) in combinations(covered, 2):
        bottoms = [treaty.attachment or 0.0 for treaty in (one, other)]
        tops = [(t.attachment or 0.0) + (t.limit or np.inf) for t in (one, other)]
        together = (one.covers_origins(origins) & other.covers_origins(origins)).any()
        overlap = together and set(these) & set(those) and max(bottoms) < min(tops)
        if overlap and one.share + other.share > 1 + 1e-9:
            raise UsageError(
                f"{place}: the treaties {quote(one.name)} and {quote(other.name)} both cover "
                f"claims above {max(bottoms):,.0f}, so more than the whole would be ceded. Each "
                "layer applies to the gross claim: correct their attachments, limits or origins."
            )
