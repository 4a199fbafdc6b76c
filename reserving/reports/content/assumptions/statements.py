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
from reserving.reports.content.report_data import ReportData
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
        topics = set(_whole(self.changed_keys["topic"]))
        before, now = (k[_whole(k["topic"]).isin(topics)] for k in (self._keys_before, self.keys))
        had, has = _rows_by_segment(before), _rows_by_segment(now)
        alike: dict[tuple[tuple[int, ...], ...], list[str]] = {}
        for name in self._names:
            alike.setdefault((tuple(had[name]), tuple(has[name])), []).append(name)
        found: dict[tuple[str, str, str, str | None], list[str]] = {}
        for (old, new), names in alike.items():
            for change in _differences(before.loc[list(old)], now.loc[list(new)]):
                found.setdefault(change, []).extend(names)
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
    others = sorted(set(everyone) - set(held))
    if len(others) <= _NAMED:
        return f"All but {series(others)}"
    if pattern == "*":
        return f"{len(held):,} of {count(len(everyone), 'segment')}"
    return f"{count(len(held), 'segment')} that match {pattern}"


def _sentences(keys: pd.DataFrame) -> pd.DataFrame:
    groups = keys.groupby(["scope", "subject", "reason"], sort=False, dropna=False)
    rows = [
        (
            *labels,
            _sentence(own["text"]) + _expiry(own),
            ", ".join(own["key"]),
            own["segments"].iloc[0],
        )
        for labels, own in groups
    ]
    return pd.DataFrame(rows, columns=["scope", "subject", "reason", "text", "keys", "segments"])


def _expiry(keys: pd.DataFrame) -> str:
    """When the first of some judgements lapses, if any is limited to a range of dates."""
    last = keys["valid_until"].dropna()
    if last.empty:
        return ""
    which = "It applies" if len(last) == len(keys) and last.nunique() == 1 else "Part of it applies"
    return f" {which} until {long_date(last.min())}."


def _whole(topics: pd.Series) -> pd.Series:
    """The topics, with each weight standing for its whole table."""
    return topics.str.replace(_WEIGHT, r"\1", regex=True)


def _rows_by_segment(keys: pd.DataFrame) -> dict[str, list[int]]:
    found = defaultdict(list)
    for row, names in keys["segments"].items():
        for name in names:
            found[name].append(row)
    return found


def _differences(
    before: pd.DataFrame, now: pd.DataFrame
) -> Iterator[tuple[str, str, str, str | None]]:
    """The subject, both sides and the reason of each change in one segment's keys."""
    old, new = (dict(zip(k["topic"], k["value"].map(parsed), strict=True)) for k in (before, now))
    differing = [topic for topic in {*old, *new} if old.get(topic) != new.get(topic)]
    topics = set(_whole(pd.Series(differing, dtype="str")))
    before, now = (keys[_whole(keys["topic"]).isin(topics)] for keys in (before, now))
    for subject in dict.fromkeys([*now["subject"], *before["subject"]]):
        was, own = (keys[keys["subject"] == subject] for keys in (before, now))
        yield subject, _side(was), _side(own), " ".join(own["reason"].dropna().unique()) or None


def _side(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "Not set."
    return _sentence(rows["text"].where(~rows["is_default"], rows["text"] + " (the default)"))


def _sentence(clauses: pd.Series) -> str:
    shown = clauses.head(_MOST_CLAUSES).tolist()
    if rest := len(clauses) - len(shown):
        shown.append(f"and {rest:,} more, which the workbook lists")
    return f"{capital('; '.join(shown))}."
