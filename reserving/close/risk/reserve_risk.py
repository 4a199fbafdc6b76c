"""The risk in the ledger's gross or net reserve, for any groups of its rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reserving.assumptions import Settings
from reserving.close.booking.ledger import Ledger
from reserving.close.risk.risk_weights import ranged_segments
from reserving.core.arrays import Bools, Floats, Ints, divide, finite
from reserving.data.book import Book
from reserving.ranges.distributions import Distribution
from reserving.ranges.groups import Groups, totals_by_copula
from reserving.ranges.model import Chosen
from reserving.ranges.portfolio import Copula, Portfolio, describe_segments
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class GroupRunOff:
    """By group: the chain ladder's `unpaid` losses, and the `std_errors` (group, year) of each
    future year's claims development result. Both are NaN if no segment has a usable Mack range.
    `without_range` is the selected reserve of the segments that have none.
    """

    unpaid: Floats
    std_errors: Floats
    without_range: Floats


@dataclass(frozen=True)
class GroupRanges:
    """The distributions of some groups, part by part. A group with no range gives NaN.

    `without_range` is the amount in each group that is held fixed.
    """

    parts: Sequence[tuple[Ints, Distribution]]
    without_range: Floats

    @property
    def mean(self) -> Floats:
        return self._gather(lambda total, _: total.mean)

    @property
    def std_error(self) -> Floats:
        return self._gather(lambda total, _: total.std_error)

    def above_mean(self, level: float) -> Floats:
        """How far the percentile at this probability lies above the mean."""
        return self._gather(lambda total, _: total.quantile([level])[:, 0] - total.mean)

    def confidence(self, above_mean: Floats) -> Floats:
        """The chance that the mean plus these amounts is enough."""
        return self._gather(lambda total, rows: total.cdf(total.mean + above_mean[rows]))

    def _gather(self, read: Callable[[Distribution, Ints], Floats]) -> Floats:
        found = np.full(len(self.without_range), np.nan)
        for rows, total in self.parts:
            found[rows] = read(total, rows) + 0 * total.mean
        return found


class ReserveRisk:
    """Adds segments' ranges up as the ledger adds their reserves, in the reporting currency.

    `groups` are of the ledger's rows, and keep the origins of a segment together. `basis` is gross
    or net. `settings` must show `rollups` and `simulation`.
    """

    def __init__(
        self,
        ledger: Ledger,
        book: Book,
        selections: Sequence[Selection],
        ranges: Sequence[Sequence[Chosen]],
        settings: Settings,
    ) -> None:
        self.ledger, self.settings = ledger, settings
        self.segments, self.chosen = describe_segments(book, selections), list(chain(*ranges))
        self._selections, self._ranges = selections, ranges

    def by_source(self) -> Iterator[tuple[Chosen, Bools, Ints]]:
        """Each part of the ranges, its origins that have data, and the ledger's source of each."""
        start = 0
        for selection, parts in zip(self._selections, self._ranges, strict=True):
            present = selection.present
            source = start + np.cumsum(present).reshape(present.shape) - 1
            start += int(present.sum())
            for part in parts:
                rows = pd.Index(selection.segments).get_indexer(pd.Index(part.segments))
                yield part, present[rows], source[rows][present[rows]]

    @cached_property
    def discounts(self) -> Floats | None:
        """The factor of each of the ledger's sources under `[cashflows]`, if that discounts."""
        if all(part.discounts is None for part in self.chosen):
            return None
        factors = np.ones(len(self.ledger.sources))
        for part, present, source in self.by_source():
            if part.discounts is not None:
                factors[source] = part.discounts[present]
        return factors

    @cached_property
    def discounted_segments(self) -> pd.DataFrame:
        """`segments`, with their reserves discounted as the `discounted` horizon is."""
        segments, sources = self.segments, self.ledger.sources
        if self.discounts is None:
            return segments
        own, unpaid = segments.index.get_indexer(pd.Index(sources["segment"])), sources["unpaid"]

        def total(values: ArrayLike) -> Floats:
            return np.bincount(own, np.asarray(values), len(segments)).astype(float)

        discount = divide(total(unpaid.abs() * self.discounts), total(unpaid.abs()), 1.0)
        return segments.assign(selected=total(unpaid * self.discounts), discount=discount)

    def runoff(self, basis: str, groups: Groups) -> GroupRunOff:
        """The errors of each future year, combined under the correlations of `[rollups]`.

        A segment has none if its chain ladder has run wild, as a factor on next to nothing can
        make it. Mack's errors are that chain ladder's, and then say nothing of the reserve.
        """
        ranged, members = self.members(basis, groups)
        parts = [(part.segments, part.runoff) for part in self.chosen if part.runoff]
        years = max(own.std_errors.shape[1] for _, own in parts)
        unpaid, errors = np.full(len(ranged), np.nan), np.zeros((len(ranged), years))
        for names, own in parts:
            rows = ranged.index.get_indexer(pd.Index(names))
            unpaid[rows[rows >= 0]] = own.unpaid[rows >= 0]
            errors[rows[rows >= 0], : own.std_errors.shape[1]] = own.std_errors[rows >= 0]
        apart = np.abs(unpaid - self.segments["selected"][ranged.index].to_numpy())
        is_wild = apart > self._sizes[ranged.index].to_numpy()
        unpaid[is_wild], errors[is_wild] = np.nan, 0.0
        answered, scale = np.isfinite(unpaid), ranged["scale"].to_numpy()
        errors = self.copula(ranged).std_errors(scale[:, None] * finite(errors, 0.0), members.of)
        errors = np.pad(errors, ((0, len(groups.table) - len(errors)), (0, 0)))
        known = np.where(self.is_known(basis, groups) & (members.add(answered) > 0), 0.0, np.nan)
        return GroupRunOff(
            members.add(finite(ranged["shift"] + scale * unpaid, 0.0)) + known,
            errors + known[:, None],
            members.add(np.where(answered, 0.0, ranged["selected"])),
        )

    def discounted(
        self, basis: str, groups: Groups, present_values: Floats, discounts: Floats
    ) -> GroupRanges:
        """The chosen model's ranges, around these present values of the ledger's rows.

        `discounts` has each source's own factor. A row's would not do: under a stop loss, its
        reserve can be nil while its present value is not.
        """
        ranged, members = self.members(basis, groups, discounts)
        portfolio = Portfolio.of(ranged, self.chosen, "discounted")
        whole = groups.add(finite(present_values, 0.0))
        has_range = self.is_known(basis, groups) & (members.add(portfolio.answered) > 0)
        added = np.where(has_range, whole - members.add(ranged["selected"].to_numpy()), np.nan)
        totals = totals_by_copula({"discounted": portfolio}, members, self.copula(ranged))
        at_risk = np.where(portfolio.answered, ranged["selected"] - ranged["stop_loss"], 0.0)
        return GroupRanges(
            [(rows, total.moved(added[rows])) for _, rows, total in totals],
            whole - members.add(at_risk),
        )

    def members(
        self, basis: str, groups: Groups, discounts: Floats | None = None
    ) -> tuple[pd.DataFrame, Groups]:
        """The segments that carry the range, as `ranged_segments` gives them, and their groups.

        With a discount factor for each source, they are for the `discounted` horizon.
        """
        segments = self.segments if discounts is None else self.discounted_segments
        rows = np.isfinite(self._unpaid(basis))
        ranged = ranged_segments(self.ledger, segments, basis, rows, discounts)
        first_row = self.ledger.sources.groupby("segment")["row"].first()
        return ranged, Groups(groups.table, groups.of[first_row[ranged.index]])

    def is_known(self, basis: str, groups: Groups) -> Bools:
        """The groups that have an amount on this basis wherever they have a net one."""
        known = np.isfinite(self._unpaid(basis))
        lacking = ~known & np.isfinite(self._unpaid("net"))
        return (groups.add(lacking) == 0) & (groups.add(known) > 0)

    def copula(self, segments: pd.DataFrame) -> Copula:
        return Copula(segments, self.settings.rollups, self.settings.simulation)

    @cached_property
    def _sizes(self) -> pd.Series:
        """Each segment's selected ultimates, added without their signs."""
        return pd.concat(
            pd.Series(np.nansum(np.abs(own.ultimate), axis=1), own.segments)
            for own in self._selections
        )

    def _unpaid(self, basis: str) -> Floats:
        return self.ledger.table[f"{basis}_unpaid"].to_numpy(dtype=float)
