"""The assumptions in force as sentences, and how they differ from the prior valuation's."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from reserving.reports.content.assumptions.in_force import in_force, parsed
from reserving.reports.content.assumptions.phrases import phrase
from reserving.reports.content.report_data import ReportData, among
from reserving.reports.content.wording import PeriodName, capital, count, long_date, series

_NAMED = 3
_MOST_CLAUSES = 24
_WEIGHT = re.compile(r"^((?:.*\.)?weights)\.[^.]+$")
_ITEM = re.compile(r"\[\d+\]$")
_RATE = re.compile(r"^(currency\.rates|\w+\.curves)\.[^.]+\.")


@dataclass(frozen=True)
class Statements:
    """A version's assumptions, for the segments of its report."""

    report_data: ReportData
    period: PeriodName

    @cached_property
    def keys(self) -> pd.DataFrame:
        """A row for each key in force, with its `scope`, its `subject` and its `text`."""
        return self._described(self.report_data.run, {})

    @cached_property
    def stated(self) -> pd.DataFrame:
        """What was stated: a sentence for each scope, subject and reason."""
        return _sentences(self.keys[~self.keys["is_default"]])

    @cached_property
    def defaults(self) -> pd.DataFrame:
        """What was left at its default: a sentence for each scope and subject."""
        return _sentences(self.keys[self.keys["is_default"]])

    @cached_property
    def changed_keys(self) -> pd.DataFrame:
        """Each key whose `value` is not the prior valuation's `value_before`."""
        now, before = self.keys, self._keys_before
        both = now.merge(
            before, on=["segment_pattern", "topic"], how="outer", suffixes=("", "_before")
        )
        values = both[["value", "value_before"]].map(parsed, na_action="ignore")
        same = values["value"] == values["value_before"]
        # A default that only one of two releases has was chosen by nobody.
        unstated = both[["is_default", "is_default_before"]].ne(False).all(axis=1)
        both = both[~same & ~(unstated & values.isna().any(axis=1))]
        shared = {c: both[c].fillna(both[f"{c}_before"]) for c in ("key", "scope", "subject")}
        return both.assign(**shared)

    @cached_property
    def changes(self) -> pd.DataFrame:
        """What `was` in force and what is `now`, with the `scope` of segments that it changed for.

        A value that only moved from one block to another is no change.
        """
        topics, found = set(_whole(self.changed_keys["topic"])), defaultdict(list)
        before, now = (
            keys.assign(whole=_whole(keys["topic"]), parsed=keys["value"].map(parsed))
            for keys in (self._keys_before, self.keys)
        )
        before, now = (keys[among(keys["whole"], topics)] for keys in (before, now))
        for subject in dict.fromkeys([*now["subject"], *before["subject"]]):
            sides = [keys[keys["subject"] == subject] for keys in (before, now)]
            had, has = map(_rows_by_segment, sides)
            old, new = (list(keys.itertuples()) for keys in sides)
            alike = defaultdict(list)
            for name in self._names:
                alike[tuple(had[name]), tuple(has[name])].append(name)
            for (were, are), names in alike.items():
                for change in _differences([old[n] for n in were], [new[n] for n in are]):
                    found[change].extend(names)
        rows = [(_scope("*", names, self._names), *change) for change, names in found.items()]
        return pd.DataFrame(rows, columns=["scope", "subject", "was", "now", "reason"])

    @cached_property
    def _names(self) -> list[str]:
        return self.report_data.view("segments")["segment"].tolist()

    @cached_property
    def _keys_before(self) -> pd.DataFrame:
        """What the prior valuation's assumptions give today's segments, by their names then."""
        if not self.report_data.earlier:
            return self.keys
        links = self.report_data.view("regrouped_segments").drop_duplicates("segment")
        former = dict(zip(links["segment"], links["segment_before"], strict=True))
        return self._described(self.report_data.earlier[0], former)

    def _described(self, run: Mapping[str, Any], former: Mapping[str, str]) -> pd.DataFrame:
        data, names = self.report_data, self._names
        listed = data.reader("assumptions", run["run_id"], None)
        # A flag of the fast close that was not given is no assumption.
        listed = listed[~(listed["is_default"] & listed["key"].str.startswith("fast_close."))]
        known_as = {name: former.get(name, name) for name in names}
        rows = in_force(listed, known_as, run["valuation_date"], data.assumptions_of(run["run_id"]))
        tables = rows["key"].str.extract(_WEIGHT)[0]
        weights = pd.to_numeric(rows["value"], errors="coerce")
        totals = weights.groupby([rows["segment_pattern"], tables]).transform("sum").fillna(1.0)
        phrases = [
            phrase(row.key, row.value, self.period, total or 1.0)
            for row, total in zip(rows.itertuples(), totals, strict=True)
        ]
        texts = {
            "scope": [_scope(r.segment_pattern, r.segments, names) for r in rows.itertuples()],
            "subject": [own.subject for own in phrases],
            "text": [own.text for own in phrases],
            "topic": [_topic(row.key, row.value) for row in rows.itertuples()],
        }
        return rows.assign(
            is_default=rows["is_default"].astype(bool),
            **{name: pd.array(values, dtype="str") for name, values in texts.items()},
        ).drop_duplicates(["segment_pattern", "topic"])


def _topic(key: str, value: str) -> str:
    """What two valuations' rows are matched on. An item's number and a rate's date do not count."""
    return f"{_ITEM.sub('', key)} {value}" if _ITEM.search(key) else _RATE.sub(r"\1.", key)


def _scope(pattern: str, held: Sequence[str], everyone: Sequence[str]) -> str:
    """The segments that a row holds for, by name if they are few."""
    if len(held) == len(everyone) and (pattern == "*" or len(held) > 1):
        return "All"
    if len(held) <= _NAMED:
        return series(sorted(held))
    if len(everyone) - len(held) <= _NAMED:
        return f"All but {series(sorted(set(everyone) - set(held)))}"
    if pattern == "*":
        return f"{len(held):,} of {count(len(everyone), 'segment')}"
    return f"{count(len(held), 'segment')} that match {pattern}"


def _sentences(keys: pd.DataFrame) -> pd.DataFrame:
    groups = defaultdict(list)
    for row in keys.itertuples():
        groups[row.scope, row.subject, row.reason if pd.notna(row.reason) else None].append(row)
    rows = [
        (
            *labels,
            _sentence([row.text for row in own]) + _expiry([row.valid_until for row in own]),
            ", ".join(row.key for row in own),
            own[0].segments,
        )
        for labels, own in groups.items()
    ]
    columns = ["scope", "subject", "reason", "text", "keys", "segments"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[:-1], "str"))


def _expiry(ends: Sequence[Any]) -> str:
    """When the first of some judgements lapses, if any is limited to a range of dates."""
    last = [day for day in ends if pd.notna(day)]
    if not last:
        return ""
    which = "It applies" if len(last) == len(ends) and len(set(last)) == 1 else "Part of it applies"
    return f" {which} until {long_date(min(last))}."


def _whole(topics: pd.Series) -> pd.Series:
    """The topics, with each weight standing for its whole table."""
    return topics.str.replace(_WEIGHT, r"\1", regex=True)


def _rows_by_segment(keys: pd.DataFrame) -> dict[str, list[int]]:
    """For each segment, the positions of the keys that hold for it."""
    found = defaultdict(list)
    for row, names in enumerate(keys["segments"]):
        for name in names:
            found[name].append(row)
    return found


def _differences(
    before: Sequence[Any], now: Sequence[Any]
) -> Iterator[tuple[str, str, str, str | None]]:
    """The subject, both sides and the reason of each change in one segment's keys."""
    old, new = ({row.topic: row.parsed for row in rows} for rows in (before, now))
    changed = {row.whole for row in (*before, *now) if old.get(row.topic) != new.get(row.topic)}
    before, now = ([row for row in rows if row.whole in changed] for rows in (before, now))
    for subject in dict.fromkeys(row.subject for row in (*now, *before)):
        was, own = ([row for row in rows if row.subject == subject] for rows in (before, now))
        reasons = dict.fromkeys(row.reason for row in own if pd.notna(row.reason))
        yield subject, _side(was), _side(own), " ".join(reasons) or None


def _side(rows: Sequence[Any]) -> str:
    clauses = [f"{row.text} (the default)" if row.is_default else row.text for row in rows]
    return _sentence(clauses) if rows else "Not set."


def _sentence(clauses: Sequence[str]) -> str:
    shown = list(clauses[:_MOST_CLAUSES])
    if rest := len(clauses) - len(shown):
        shown.append(f"and {rest:,} more, which the workbook lists")
    return f"{capital('; '.join(shown))}."
