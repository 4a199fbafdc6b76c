"""Many segments' distributions as one, and their sums under a Gaussian copula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from reserving.assumptions.sections.risk.rollups import RollupSettings
from reserving.assumptions.sections.risk.simulation import SimulationSettings
from reserving.core.arrays import Bools, Floats, Ints, Names, divide, take
from reserving.core.errors import UsageError
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.ranges.distributions import Distribution, Moved
from reserving.ranges.model import Chosen, Horizon
from reserving.ranges.simulated import generator
from reserving.valuation.selection import Selection

_BLOCK = 100_000
"""Segments times draws worked at once."""
_FURTHEST_SCORE = 7.0
_MOST_STEPS = 100


def describe_segments(book: Book, selections: Sequence[Selection]) -> pd.DataFrame:
    """By segment: class, company, line, and the `selected` and `carried` unpaid losses."""
    reserves = pd.concat(
        selection.by_segment(
            selected=selection.total(selection.unpaid), carried=carried_unpaid(selection)
        )
        for selection in selections
    )
    labels = completed(book.segments)[["reserving_class", "company", "line"]]
    return labels.join(reserves.set_index("segment"))


def carried_unpaid(selection: Selection) -> Floats:
    return selection.total(selection.latest.loss["carried"] - selection.latest.paid_to_date)


@dataclass(frozen=True)
class Counted(Moved):
    """A segment's outcomes as they count in a total. The scale may be negative, as for salvage.

    Its quantile at a probability is then what counts when the segment itself is at that quantile,
    so that it moves with the other triangles of its class. It is only for adding up.
    """

    @property
    def std_error(self) -> Floats:  # type: ignore[override]
        return np.abs(self.scale) * self.base.std_error


@dataclass(frozen=True)
class Portfolio:
    """The distributions of some rows of `segments`, part by part.

    A segment that is in no part, or has no answer, stays at its selected reserve. Where
    `segments` has a `scale` and a `shift`, outcomes count at `shift + scale * amount`. `floored`
    names the segments that cannot go below zero.
    """

    segments: pd.DataFrame
    parts: Sequence[tuple[Ints, Distribution]]
    floored: Sequence[str] = ()

    @classmethod
    def of(cls, segments: pd.DataFrame, chosen: Iterable[Chosen], horizon: Horizon) -> Portfolio:
        parts, floored = [], []
        for part in chosen:
            rows = segments.index.get_indexer(pd.Index(part.segments))
            if (total := part.total(horizon)) is None or (rows < 0).all():
                continue
            if "scale" in segments:
                total, rows = take(total, rows >= 0), rows[rows >= 0]
                total = Counted(total, *segments[["shift", "scale"]].to_numpy()[rows].T)
            parts.append((rows, total))
            floored += part.segments[np.broadcast_to(part.has_floor, len(part.segments))].tolist()
        return cls(segments, parts, floored)

    @property
    def scale(self) -> Floats:
        return np.zeros(len(self.segments)) + np.asarray(self.segments.get("scale", 1.0))

    @property
    def shift(self) -> Floats:
        return np.zeros(len(self.segments)) + np.asarray(self.segments.get("shift", 0.0))

    @cached_property
    def has_floor(self) -> Bools:
        return np.asarray(self.segments.index.isin(self.floored))

    def gather(self, read: Callable[[Distribution, Ints], Floats], *shape: int) -> Floats:
        """A figure for every segment, NaN for those in no part."""
        found = np.full((len(self.segments), *shape), np.nan)
        for rows, distribution in self.parts:
            found[rows] = read(distribution, rows)
        return found

    @cached_property
    def answered(self) -> Bools:
        return np.isfinite(self.gather(lambda d, _: d.mean + d.std_error))

    @cached_property
    def mean(self) -> Floats:
        return np.where(self.answered, self.gather(lambda d, _: d.mean), self.segments["selected"])

    @cached_property
    def std_error(self) -> Floats:
        return np.where(self.answered, self.gather(lambda d, _: d.std_error), 0.0)

    def only(self, wanted: Bools) -> Iterator[tuple[Ints, Distribution]]:
        for rows, distribution in self.parts:
            if wanted[rows].any():
                yield rows[wanted[rows]], take(distribution, wanted[rows])

    def subset(self, rows: Ints) -> Portfolio:
        """The portfolio of these rows alone, in this order."""
        place = np.full(len(self.segments), -1)
        place[rows] = np.arange(len(rows))
        parts = [(place[own], distribution) for own, distribution in self.only(place >= 0)]
        return Portfolio(self.segments.iloc[rows], parts)

    def common_percentile(self, groups: Ints, targets: Floats) -> tuple[Floats, Floats]:
        """Rehman and Klugman, Section 8: for each segment, the one percentile at which its
        group's segments add to the group's target, and its own amount there. NaN if none does.
        """
        answered, fixed = self.answered, self.mean

        def amounts(scores: Floats) -> Floats:
            at = ndtr(scores)[groups, None]
            return np.where(answered, self.gather(lambda d, r: d.quantile(at[r])[:, 0]), fixed)

        def sums(values: Floats) -> Floats:
            return np.bincount(groups, values, len(targets)).astype(float)

        size = sums(np.abs(fixed) + self.std_error)
        scores = _roots(lambda scores: sums(amounts(scores)) - targets, 1e-14 * size)
        found = amounts(scores)
        met = np.abs(sums(found) - targets) <= 1e-8 * sums(np.abs(found) + self.std_error)
        levels = np.where(met & (sums(self.std_error) > 0), ndtr(scores), np.nan)
        return levels[groups], np.where(met[groups], found, np.nan)


def _roots(gaps: Callable[[Floats], Floats], tolerance: Floats) -> Floats:
    """For each element, the normal score at which its gap is zero. It is 0 if there is none.

    This is the Illinois form of false position, which keeps the root between two scores.
    """
    # 1. The side of the median on which the root lies.
    near = np.zeros(len(tolerance))
    near_gap, top_gap = gaps(near), gaps(near + _FURTHEST_SCORE)
    is_above = near_gap * top_gap <= 0
    far = np.where(is_above, _FURTHEST_SCORE, -_FURTHEST_SCORE)
    far_gap = top_gap if is_above.all() else gaps(far)

    # 2. Closing in. The first steps halve the interval, as a gap can be very far from straight.
    for step in range(_MOST_STEPS):
        is_open = (near_gap * far_gap <= 0) & (np.abs(near_gap) > tolerance)
        is_open &= np.abs(near - far) > 1e-13
        if not is_open.any():
            break
        share = 0.5 if step < 2 else divide(near_gap, near_gap - far_gap)
        score = np.where(is_open, near + share * (far - near), near)
        gap = gaps(score)
        crossed = gap * near_gap < 0
        far = np.where(crossed, near, far)
        far_gap = np.where(crossed, near_gap, far_gap / (1 if step < 2 else 2))
        near, near_gap = score, gap
    return near


class Copula:
    """Each class's score is what its line shares, what its company shares, and its own noise.

    The triangles of one class have the same score, so they are high or low together.

    Scores only order a segment's outcomes, which are evenly spaced in probability. So every
    segment keeps its own distribution exactly, and chance enters through the pairing alone.
    """

    def __init__(
        self, segments: pd.DataFrame, settings: RollupSettings, simulation: SimulationSettings
    ) -> None:
        self._segments, self._settings, self._simulation = segments, settings, simulation
        self.draws = simulation.draws
        self._general = np.sqrt(settings.correlation) * self._normal("general")
        self._lines: Mapping[str, Floats] = {}
        self._unlined = self._general
        if settings.between_lines:
            self._correlate_lines()

    def _line_matrix(self) -> tuple[list[str], Floats]:
        """The lines, and the covariances of what each shares. The last row is for having none."""
        settings, named = self._settings, self._settings.named_lines
        lines = [*named, *sorted(set(self._segments["line"].dropna()) - set(named))]
        matrix = settings.line_matrix(len(lines) - len(named) + 1)
        matrix[-1, -1] = settings.correlation
        return lines, matrix

    def _correlate_lines(self) -> None:
        lines, matrix = self._line_matrix()
        count = len(lines) + int(self._segments["line"].isna().any())
        values, vectors = np.linalg.eigh(matrix[:count, :count])
        if values[0] < -1e-9:
            raise UsageError(
                "rollups.between_lines cannot hold together with rollups.correlation for the "
                "lines that it does not name. Name those too, or raise rollups.same_line."
            )
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        shared = root @ np.stack([self._normal("line", line) for line in [*lines, ""][:count]])
        self._lines, self._unlined = dict(zip(lines, shared, strict=False)), shared[-1]

    def _normal(self, *names: str) -> Floats:
        rng = generator(self._simulation.seed, "copula", *names)
        return rng.standard_normal(self._simulation.draws)

    def _scores(self, members: Names, known: dict[str, Floats]) -> Floats:
        """For segments given by class, company and line. `known` gathers what each line shares."""
        settings, scores = self._settings, np.empty((len(members), self.draws))
        for score, (name, company, line) in zip(scores, members, strict=True):
            if isinstance(line, str) and line not in known:
                extra = np.sqrt(settings.within_line - settings.correlation)
                known[line] = self._general + extra * self._normal("line", line)
            score[:] = known.get(line, self._unlined)
            own = 1 - (settings.within_line if line in known else settings.correlation)
            if isinstance(company, str) and settings.company_share:
                score += np.sqrt(settings.company_share) * self._normal("company", company)
                own -= settings.company_share
            score += np.sqrt(max(own, 0.0)) * self._normal("segment", name)
        return scores

    def std_errors(self, errors: Floats, groups: Ints) -> Floats:
        """Groups' standard errors under these correlations, from their segments' signed ones.

        `errors` is shaped (segment, n), and `groups` is as in `sums`. The result is (group, n).
        """
        settings, segments = self._settings, self._segments
        lines, matrix = self._line_matrix()
        line = pd.Index(lines, dtype="str").get_indexer(pd.Index(segments["line"]))
        company = settings.company_share * segments["company"].notna().to_numpy()
        own = np.maximum(1 - matrix[line, line] - company, 0.0)

        segment, level = np.nonzero(groups >= 0)
        group, count = groups[segment, level], groups.max(initial=-1) + 1
        by_line = np.zeros((count, len(matrix), errors.shape[1]))
        np.add.at(by_line, (group, line[segment]), errors[segment])
        variances = (by_line * (matrix @ by_line)).sum(axis=1)
        for column, share in (("company", company), ("reserving_class", own)):
            loads = pd.DataFrame(np.sqrt(share)[segment, None] * errors[segment])
            sums = loads.groupby([group, pd.factorize(segments[column])[0][segment]]).sum()
            np.add.at(variances, sums.index.get_level_values(0), sums.to_numpy() ** 2)
        return np.sqrt(np.maximum(variances, 0.0))

    def sums(self, portfolios: Sequence[Portfolio], groups: Ints, count: int) -> Floats:
        """Outcomes shaped (portfolio, group, draw).

        The portfolios have the same segments, which may be only some of the copula's. `groups` is
        (segment, n): the groups, from 0 to `count`, that each belongs to. Other numbers are passed
        over.
        """
        draws = self._simulation.draws
        levels, block = (np.arange(draws) + 0.5) / draws, max(_BLOCK // draws, 1)
        member = (groups >= 0) & (groups < count)
        sums = np.zeros((len(portfolios), count, draws))
        needed, lines = np.flatnonzero(member.any(axis=1)), dict(self._lines)
        names = portfolios[0].segments[["reserving_class", "company", "line"]].to_numpy(object)
        for rows in np.split(needed, range(block, len(needed), block)):
            order = np.argsort(self._scores(names[rows], lines))
            order += draws * np.arange(len(rows))[:, None]
            wanted = np.zeros(len(groups), dtype=bool)
            wanted[rows] = True
            for total, portfolio in zip(sums, portfolios, strict=True):
                ranked = np.repeat(portfolio.mean[rows, None], draws, axis=1)
                for own, distribution in portfolio.only(wanted & portfolio.answered):
                    ranked[np.searchsorted(rows, own)] = distribution.quantile(levels)
                outcomes = np.empty(ranked.shape)
                outcomes.ravel()[order] = ranked
                for place, level in zip(*np.nonzero(member[rows]), strict=True):
                    total[groups[rows[place], level]] += outcomes[place]
        return sums
