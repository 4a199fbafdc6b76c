"""What quota shares and stop losses cede.

Each treaty applies to what those before it have left. Excess of loss comes before them all: it is
applied claim by claim as the data is read, and arrives here as triangles.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.treaties import Treaty
from reserving.close.booking.classes import Classes
from reserving.close.booking.projected import CEDED, GROSS, NET, Projected
from reserving.close.booking.rows import amounts, columns, flag, origin_months
from reserving.close.booking.stop_loss import Subject, stop_loss
from reserving.core.arrays import Bools, Floats, Ints, finite, take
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
    recoveries: pd.DataFrame = field(default_factory=pd.DataFrame)


def cede(projected: Projected, assumptions: Assumptions, tables: Tables) -> Cession:
    """Apply `reinsurance.net_ratio`, then the treaties in order. Findings go into `tables`."""
    rows, has, treaties = projected.rows, projected.has, assumptions.shared.treaties
    gross_alone = has[:, GROSS] & ~has[:, CEDED] & ~has[:, NET]
    kept = _net_ratios(rows, gross_alone, assumptions, tables)
    reached, kept = np.isfinite(kept), finite(kept, 1.0)
    if not treaties and not reached.any():
        return Cession(rows, kept, reached)
    before, subject = amounts(rows, "net"), Subject.of(rows)
    net, cover = before * kept[:, None], _Cover(rows, gross_alone, reached, assumptions, tables)
    names, places, recovered = [], [], []
    for treaty in treaties:
        classes = cover.classes.stated_as(treaty.reserving_class, treaty.follows_merges)
        at = np.flatnonzero(cover.applying(treaty, classes >= 0))
        if treaty.kind == "excess_of_loss" or not len(at):
            continue
        if treaty.kind == "quota_share":
            cover.check_overlap(treaty, at)
            ceded = treaty.share * net[at]
            kept[at] *= 1 - treaty.share
        else:
            own = replace(take(subject, at), premium=subject.premium[at] * kept[at])
            place = f"{assumptions.name}: the treaty {treaty.name!r}"
            ceded, lacks_premium = stop_loss(treaty, own, classes[at], net[at], place)
            cover.check_premium(treaty, at[lacks_premium])
            cover.check_first_origin(treaty, at)
        net[at] -= ceded
        reached[at] = True
        names += [treaty.name] * len(at)
        places.append(at)
        recovered.append(ceded)
    ceded = amounts(rows, "ceded") + np.where(reached[:, None], before - net, 0.0)
    rows = rows.assign(**columns("ceded", ceded), **columns("net", net))
    if not names:
        return Cession(rows, kept, reached)
    recoveries = {"treaty": names, "row": np.concatenate(places)}
    return Cession(
        rows, kept, reached, pd.DataFrame(recoveries | columns("ceded", np.concatenate(recovered)))
    )


class _Cover:
    """Finds the rows that each treaty applies to. Where it names others, a finding says why not."""

    def __init__(
        self,
        rows: pd.DataFrame,
        gross_alone: Bools,
        by_ratio: Bools,
        assumptions: Assumptions,
        tables: Tables,
    ) -> None:
        self.rows, self.tables, self.source = rows, tables, assumptions.name
        self.classes, self.months = Classes(rows, assumptions.former_names), origin_months(rows)
        self.component_of, self.components = pd.factorize(rows["component"].str.lower())
        self.is_split_off = is_split_off(rows["component"]).to_numpy()
        self.has_gross = rows["gross_ultimate"].notna().to_numpy()
        self.has_net = rows["net_ultimate"].notna().to_numpy()
        # A net triangle that was built from claims holds no treaty but the excess of loss.
        built = [
            self.classes.named_by(treaty.reserving_class)
            for treaty in assumptions.shared.treaties
            if treaty.kind == "excess_of_loss"
        ]
        self.is_before_treaties = np.any([gross_alone, *built], axis=0) & ~by_ratio
        self.shared_under: dict[str, Bools] = {}

    def applying(self, treaty: Treaty, named: Bools) -> Bools:
        """Which rows the treaty applies to, of those of the classes that it names."""
        wanted = named & treaty.covers_origins(self.months)
        self._check_classes(treaty, named, wanted)
        self._check_period(treaty, named)
        if treaty.components is not None:
            wanted &= self._of_components(treaty, treaty.components, named)
        if treaty.kind == "excess_of_loss" or treaty.applies_to == "net":
            return wanted & self.has_net
        self._not_applied(
            treaty,
            wanted & ~self.has_gross,
            "the data is net, or does not say and is taken as net. Mark the data as gross, with "
            "data.components = true. If it is net of other treaties only, give "
            'applies_to = "net".',
        )
        self._not_applied(
            treaty,
            wanted & self.has_gross & ~self.is_before_treaties,
            "the data already gives what is ceded. If those amounts are before this treaty, give "
            'it applies_to = "net".',
        )
        return wanted & self.has_gross & self.is_before_treaties

    def check_premium(self, treaty: Treaty, lacking: Ints) -> None:
        """Warn of the rows that a stop loss passes over for want of premium."""
        self._not_applied(
            treaty,
            np.isin(np.arange(len(self.rows)), lacking),
            "its terms are ratios to a premium that is nil or negative. Correct the premium, or "
            "give attachment and limit as amounts.",
        )

    def check_first_origin(self, treaty: Treaty, at: Ints) -> None:
        """Warn if a stop loss over several origins began before the first one in the data."""
        first = treaty.from_origin
        if treaty.across_origins and first and self.months[at].min() > parse_period(first)[-1]:
            text = (
                f"The treaty {treaty.name!r} adds up origins from {first}, but the data begins "
                "later. The missing losses do not count towards its attachment or its limit."
            )
            segment = self.rows["segment"].iloc[at[0]]
            self.tables.add("findings", findings("treaty_incomplete", "warning", text, segment))

    def check_overlap(self, treaty: Treaty, at: Ints) -> None:
        """Warn where a quota share applies after another of its name, as an open renewal would."""
        earlier = self.shared_under.setdefault(treaty.name, np.zeros(len(self.rows), dtype=bool))
        text = (
            f"Two quota shares named {treaty.name!r} both apply to {{}}. End the first with "
            "to_origin, or give them different names if both are meant."
        )
        twice = flag(self.rows.iloc[at], earlier[at], "treaty_repeated", "warning", text)
        self.tables.add("findings", twice)
        earlier[at] = True

    def _check_period(self, treaty: Treaty, named: Bools) -> None:
        """Warn of each origin that the treaty begins or ends part-way through."""
        ends = self.months + self.rows["origin_months"].to_numpy()
        edges = [parse_period(treaty.from_origin)[0]] if treaty.from_origin else []
        edges += [parse_period(treaty.to_origin)[-1] + 1] if treaty.to_origin else []
        is_cut = np.any([(self.months < edge) & (edge < ends) for edge in edges], axis=0)
        text = (
            f"The treaty {treaty.name!r} covers only part of {{}}, but applies to the whole of "
            "each origin that begins in its period, and to no other. Use shorter origins, or give "
            "that origin a treaty of its own with the average terms."
        )
        found = flag(self.rows, named & is_cut, "treaty_incomplete", "warning", text)
        self.tables.add("findings", found)

    def _check_classes(self, treaty: Treaty, named: Bools, wanted: Bools) -> None:
        pattern, first = treaty.reserving_class, treaty.from_origin
        merged = self.classes.merged_into(pattern, treaty.follows_merges)
        for name in merged:
            self._not_applied(
                treaty,
                (self.rows["reserving_class"] == name).to_numpy()
                & treaty.covers_origins(self.months),
                f"it was stated for {pattern!r}, before the merge that made {name}. State it for "
                f"{name}, with the terms that hold for the whole of that class.",
            )
        if not named.any() and not merged:
            self._unused(
                treaty, f"is for {pattern!r}, which matches no class. {self.classes.listed()}"
            )
        has_begun = not first or parse_period(first)[0] <= self.months.max()
        if named.any() and has_begun and not wanted.any():
            self._unused(
                treaty, "covers no origin of its classes. Check from_origin and to_origin."
            )

    def _of_components(self, treaty: Treaty, listed: tuple[str, ...], named: Bools) -> Bools:
        """The rows of the listed components. Large losses and catastrophes are losses too."""
        found = np.zeros(len(named), dtype=bool)
        for name in listed:
            own = (self.components == name.lower())[self.component_of]
            if named.any() and not own[named].any():
                self._unused(
                    treaty, f"names the component {name!r}, which its classes do not have."
                )
            found |= own | (self.is_split_off & (name.lower() == LOSS))
        return found

    def _not_applied(self, treaty: Treaty, where: Bools, why: str) -> None:
        if where.any():
            text = f"The treaty {treaty.name!r} is not applied to {{}}, because {why}"
            self.tables.add(
                "findings", flag(self.rows, where, "treaty_not_applied", "warning", text)
            )

    def _unused(self, treaty: Treaty, text: str) -> None:
        text = f"The treaty {treaty.name!r} {text}"
        found = findings("assumption_unused", "warning", text, source=self.source)
        self.tables.add("findings", found)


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
        own = np.asarray(members)
        stated[own] = ratio is not None
        if isinstance(ratio, dict):
            for period in sorted(ratio, key=lambda period: -len(parse_period(period))):
                ratios[own[np.isin(months[own], parse_period(period))]] = ratio[period]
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
