"""What quota shares and stop losses cede.

Each treaty applies to what those before it have left. Excess of loss comes before them all: it is
applied claim by claim as the data is read, and arrives here as triangles.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.treaties import Treaty
from reserving.close.projected import CEDED, GROSS, NET, Projected
from reserving.close.rows import (
    CLASS,
    KEY,
    amounts,
    columns,
    flag,
    group_numbers,
    in_classes,
    losses_first,
    origin_months,
)
from reserving.core.arrays import Bools, Floats, divide, finite
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.core.periods import parse_period
from reserving.core.results import Tables
from reserving.data.attributes import LOSS
from reserving.data.claim_parts import is_split_off


@dataclass(frozen=True)
class Cession:
    """The projected rows after treaties.

    `kept` is the share of each row that proportional treaties leave, and `reached` marks the rows
    that any treaty applied to. `recoveries` has each treaty's ceded amounts, by `treaty` and `row`.
    """

    rows: pd.DataFrame
    kept: Floats
    reached: Bools
    recoveries: list[pd.DataFrame]


def cede(projected: Projected, assumptions: Assumptions, tables: Tables) -> Cession:
    """Apply `reinsurance.net_ratio`, then the treaties in order. Findings go into `tables`."""
    rows, has, treaties = projected.rows, projected.has, assumptions.shared.treaties
    gross_alone = has[:, GROSS] & ~has[:, CEDED] & ~has[:, NET]
    kept = _net_ratios(rows, gross_alone, assumptions, tables)
    reached, kept = np.isfinite(kept), finite(kept, 1.0)
    if not treaties and not reached.any():
        return Cession(rows, kept, reached, [])
    before = amounts(rows, "net")
    net, recoveries = before * kept[:, None], []
    uncovered = (gross_alone | _after_excess_of_loss(rows, treaties)) & ~reached
    for treaty in treaties:
        where = _applying(treaty, projected, uncovered, assumptions.name, tables)
        if treaty.kind == "excess_of_loss" or not where.any():
            continue
        if treaty.kind == "quota_share":
            ceded = treaty.share * net[where]
            kept[where] *= 1 - treaty.share
        else:
            subject = rows[where].assign(premium=(rows["premium"] * kept)[where])
            ceded = _stop_loss(treaty, subject, net[where], assumptions.name)
            tables.add("findings", _origins_missing(treaty, subject))
        net[where] -= ceded
        reached |= where
        own = {"treaty": treaty.name, "row": np.flatnonzero(where), **columns("ceded", ceded)}
        recoveries.append(pd.DataFrame(own))
    ceded = amounts(rows, "ceded") + np.where(reached[:, None], before - net, 0.0)
    rows = rows.assign(**columns("ceded", ceded), **columns("net", net))
    return Cession(rows, kept, reached, recoveries)


def covers(treaty: Treaty, rows: pd.DataFrame) -> Bools:
    """Which rows are of the treaty's classes and origins, whatever their component."""
    return in_classes(rows, treaty.reserving_class) & treaty.covers_origins(origin_months(rows))


def _after_excess_of_loss(rows: pd.DataFrame, treaties: Sequence[Treaty]) -> Bools:
    """The rows whose ceded triangles were built from claims, and so hold no other treaty."""
    built = np.zeros(len(rows), dtype=bool)
    for treaty in treaties:
        if treaty.kind == "excess_of_loss":
            built |= in_classes(rows, treaty.reserving_class)
    return built


def _applying(
    treaty: Treaty, projected: Projected, uncovered: Bools, source: str, tables: Tables
) -> Bools:
    """The rows that a treaty applies to. Where it names others, a finding says why it does not."""
    rows, name = projected.rows, f"The treaty {treaty.name!r}"

    def unused(text: str) -> None:
        tables.add("findings", findings("assumption_unused", "warning", text, source=source))

    named = in_classes(rows, treaty.reserving_class)
    if not named.any():
        example = rows["reserving_class"].iloc[0]
        unused(
            f"{name} is for {treaty.reserving_class!r}, which matches no class. Classes are named "
            f"like {example}."
        )
    components = rows["component"].str.lower()
    for component in treaty.components or ():
        if named.any() and not (components[named] == component.lower()).any():
            unused(f"{name} names the component {component!r}, which its classes do not have.")
    wanted = covers(treaty, rows)
    latest = origin_months(rows).max()
    begun = not treaty.from_origin or parse_period(treaty.from_origin)[0] <= latest
    if named.any() and begun and not wanted.any():
        unused(f"{name} covers no origin of its classes. Check from_origin and to_origin.")
    if treaty.components is not None:
        listed = [component.lower() for component in treaty.components]
        # Large losses and catastrophes are losses too.
        wanted &= (
            components.isin(listed) | (is_split_off(components) & (LOSS in listed))
        ).to_numpy()
    has_gross, has_net = (
        rows[f"{basis}_ultimate"].notna().to_numpy() for basis in ("gross", "net")
    )
    if treaty.kind == "excess_of_loss" or treaty.applies_to == "net":
        return wanted & has_net
    text = (
        f"{name} is not applied to {{}}, because the data is net, or does not say and is taken as "
        'net. Mark the data as gross. If it is net of other treaties only, give applies_to = "net".'
    )
    tables.add("findings", flag(rows, wanted & ~has_gross, "treaty_not_applied", "warning", text))
    text = (
        f"{name} is not applied to {{}}, because the data already gives what is ceded. If those "
        'amounts are before this treaty, give it applies_to = "net".'
    )
    in_data = wanted & has_gross & ~uncovered
    tables.add("findings", flag(rows, in_data, "treaty_not_applied", "warning", text))
    return wanted & has_gross & uncovered


def _stop_loss(treaty: Treaty, rows: pd.DataFrame, subject: Floats, source: str) -> Floats:
    """The layer of paid, reported and ultimate losses, shared among the rows that it is over.

    The ceded part of the total paid is shared by paid losses, that of case reserves by case
    reserves, and that of IBNR by IBNR. So no row cedes more of any of them than it has.
    """
    place = f"{source}: the treaty {treaty.name!r}"
    in_amounts = treaty.attachment is not None or treaty.limit is not None
    if (in_amounts or treaty.across_classes) and rows["currency"].nunique() > 1:
        raise UsageError(
            f"{place} covers {' and '.join(sorted(rows['currency'].dropna().unique()))}, and its "
            "terms can be in one currency only. Give each currency's classes their own treaty."
        )
    keys = [] if treaty.across_classes else CLASS
    group = group_numbers(rows, keys if treaty.across_origins else [*keys, "origin"])
    attachment: float | Floats = treaty.attachment or 0.0
    limit: float | Floats = treaty.limit or np.inf
    if treaty.attachment_ratio is not None or treaty.limit_ratio is not None:
        premium = _premiums(rows.assign(group=group), place)
        if treaty.attachment_ratio is not None:
            attachment = treaty.attachment_ratio * premium
        if treaty.limit_ratio is not None:
            limit = treaty.limit_ratio * premium
    paid = finite(subject[:, 0], 0.0)
    levels = np.column_stack([paid, finite(subject[:, 1], paid), subject[:, 2]])
    totals = np.stack([np.bincount(group, level) for level in levels.T])
    layers = treaty.share * np.clip(totals - attachment, 0.0, limit)
    shares = divide(np.diff(layers, axis=0, prepend=0.0), np.diff(totals, axis=0, prepend=0.0), 0.0)
    ceded = np.cumsum(np.diff(levels, axis=1, prepend=0.0) * shares.T[group], axis=1)
    return ceded + 0 * subject


def _premiums(rows: pd.DataFrame, place: str) -> Floats:
    """Each group's premium, counted once for each class and origin."""
    once = losses_first(rows).groupby(KEY[:-1], dropna=False)[["group", "premium"]].first()
    if once["premium"].isna().any():
        name, _, origin = once.index[once["premium"].isna()][0]
        raise UsageError(
            f"{place} has terms that are ratios to premium, but {name} has no premium for "
            f"{origin:%Y-%m}. Add it to the data, or give attachment and limit as amounts."
        )
    return np.bincount(once["group"], once["premium"]).astype(float)


def _origins_missing(treaty: Treaty, rows: pd.DataFrame) -> pd.DataFrame:
    """A warning if a stop loss over several origins began before the first one in the data."""
    start = parse_period(treaty.from_origin)[-1] if treaty.from_origin else None
    if not treaty.across_origins or start is None or origin_months(rows).min() <= start:
        return pd.DataFrame()
    text = (
        f"The treaty {treaty.name!r} adds up origins from {treaty.from_origin}, but the data "
        "begins later. The missing losses do not count towards its attachment or its limit."
    )
    return findings("treaty_incomplete", "warning", text, rows["segment"].iloc[0])


def _net_ratios(
    rows: pd.DataFrame, gross_alone: Bools, assumptions: Assumptions, tables: Tables
) -> Floats:
    """Each row's stated ratio of net to gross, or NaN. The shorter period wins."""
    ratios = np.full(len(rows), np.nan)
    if not any(settings.reinsurance for _, settings in assumptions.scopes()):
        return ratios
    months, stated = origin_months(rows), np.zeros(len(rows), dtype=bool)
    for members, settings in assumptions.groups(rows["segment"].tolist()):
        ratio = settings.reinsurance.net_ratio if settings.reinsurance else None
        own = np.isin(np.arange(len(rows)), members) & (ratio is not None)
        stated |= own
        if isinstance(ratio, dict):
            for period in sorted(ratio, key=lambda period: -len(parse_period(period))):
                ratios[own & np.isin(months, parse_period(period))] = ratio[period]
        elif ratio is not None:
            ratios[own] = ratio
    if stated.any() and not (stated & gross_alone).any():
        text = "reinsurance.net_ratio has no effect: it is for data that is gross and nothing else."
        tables.add(
            "findings", findings("assumption_unused", "warning", text, None, assumptions.name)
        )
    text = "reinsurance.net_ratio gives no ratio for {}, so it cedes nothing there."
    missed = stated & gross_alone & np.isnan(ratios)
    tables.add("findings", flag(rows, missed, "reinsurance_incomplete", "warning", text))
    return np.where(gross_alone, ratios, np.nan)
