"""Changing the text of reserveflow.toml so that it states other assumptions, with its comments.

The text is changed one statement at a time, and tomlkit edits the value inside a statement. Given
the whole file, tomlkit chooses where a new table goes, and here the order of tables has a meaning:
a later `[segments."pattern"]` overrules an earlier one.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import tomlkit
from tomlkit.items import Array

from reserving.assumptions.toml_text import Keys, Statement, key_text, statements, value_text
from reserving.core.errors import UsageError

ABSENT: Any = type("Absent", (), {"__repr__": lambda _: "ABSENT"})()
"""Stands for the value of a key that a document does not have."""

_ON_ONE_LINE = ("weights", "paid", "reported", "curve")
"""Tables that are written inline, as the manual writes them."""


def rewritten(text: str, wanted: Mapping[str, Any], name: str = "reserveflow.toml") -> str:
    """The text, changed as little as it can be so that it states exactly `wanted`.

    Every comment is kept, even that of a line which is removed. The result is read back and
    compared with `wanted`, and is refused if it differs in any value or in the order of patterns.
    """
    stated = tomllib.loads(text)
    if _means_the_same(stated, wanted):
        return text
    editor = _Editor(text)
    try:
        editor.update(stated, wanted)
        editor.add_missing(wanted)
        editor.drop_idle_placeholders(wanted)
        if _means_the_same(tomllib.loads(editor.text), wanted):
            return editor.text
    except tomllib.TOMLDecodeError:
        pass
    lines = [
        f"{key_text(keys)} = {value_text(new)}" if new is not ABSENT else f"remove {key_text(keys)}"
        for keys, _, new in changes(stated, wanted)
    ]
    problem = f"{name} is laid out in a way that cannot be edited safely, so it was left as it is."
    raise UsageError("\n".join([f"{problem} Make these changes by hand:", *lines]))


def changes(
    old: Mapping[str, Any], new: Mapping[str, Any], keys: Keys = ()
) -> Iterator[tuple[Keys, Any, Any]]:
    """The keys of each value that differs between two documents, with the old and the new one.

    A list or a table of weights counts as one value.
    """
    for key in dict.fromkeys([*old, *new]):
        was, now = old.get(key, ABSENT), new.get(key, ABSENT)
        tables: list[Any] = [{} if side is ABSENT else side for side in (was, now)]
        if key != "weights" and all(isinstance(table, Mapping) for table in tables):
            yield from changes(tables[0], tables[1], (*keys, key))
        elif was != now:
            yield (*keys, key), was, now


def value_at(document: Any, keys: Keys) -> Any:
    """The value that some keys lead to, or ABSENT."""
    for key in keys:
        if not isinstance(document, Mapping) or key not in document:
            return ABSENT
        document = document[key]
    return document


def _means_the_same(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return one == other and list(one.get("segments", ())) == list(other.get("segments", ()))


class _Editor:
    def __init__(self, text: str) -> None:
        self.newline = "\r\n" if "\r\n" in text else "\n"
        self.lines = statements(text + self.newline * (text[-1:] not in ("", "\n")))
        self.placeholders: list[Statement] = []

    @property
    def text(self) -> str:
        return "".join(line.text for line in self.lines)

    def update(self, stated: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
        """Change or remove the statements that are there."""
        lists = [line.keys for line in self.lines if line.kind == "list heading"]
        for line in list(self.lines):
            if line.kind == "comment" or any(_is_within(line.table, keys) for keys in lists):
                continue
            new = value_at(wanted, line.keys)
            if new is ABSENT or (line.kind == "heading" and not isinstance(new, Mapping)):
                self._hold_place_of_pattern(line, wanted)
                self._remove(line)
            elif line.kind == "value" and new != value_at(stated, line.keys):
                self._set(line, new)
        for keys in dict.fromkeys(lists):
            if isinstance(old := value_at(stated, keys), list):
                self._update_list(keys, old, value_at(wanted, keys))

    def add_missing(self, wanted: Mapping[str, Any]) -> None:
        for keys, value in list(_missing(tomllib.loads(self.text), wanted, ())):
            self._add(keys, value)

    def drop_idle_placeholders(self, wanted: Mapping[str, Any]) -> None:
        for placeholder in self.placeholders:
            rest = [line for line in self.lines if line is not placeholder]
            is_empty = not any(s.kind == "value" and s.table == placeholder.keys for s in rest)
            if is_empty and _means_the_same(tomllib.loads("".join(s.text for s in rest)), wanted):
                self._remove(placeholder)

    def _hold_place_of_pattern(self, line: Statement, wanted: Mapping[str, Any]) -> None:
        """A pattern's rank is that of its first mention, so put another where that one goes."""
        pattern, position = line.keys[:2], self._position(line)
        if pattern[0] != "segments" or (block := value_at(wanted, pattern)) is ABSENT:
            return
        first, *later = (other for other in self.lines if _is_within(other.keys, pattern))
        if first is not line or any(other.keys == pattern for other in later):
            return
        if line.kind == "heading":
            self.placeholders.append(self._heading(pattern))
            self.lines.insert(position, self.placeholders[-1])
        elif len(line.table) < len(pattern):
            rest = tomllib.loads("".join(other.text for other in self.lines if other is not line))
            missing = _missing(rest, {"segments": {pattern[1]: block}}, ())
            for keys, value in islice(missing, 1):
                while len(keys) <= len(pattern) and value:
                    key, value = next(iter(value.items()))
                    keys = (*keys, key)
                self.lines.insert(position, self._value(line.table, keys, value))

    def _set(self, line: Statement, new: Any) -> None:
        key, comments = line.text[: line.value_starts], line.comments
        parsed = tomlkit.parse(f"key ={line.text[line.value_starts :]}")
        old = parsed.item("key")
        if isinstance(old, Array) and isinstance(new, list) and "\n" in old.as_string():
            kept = _kept_in_order(old.unwrap(), new)
            for position in reversed(range(len(old))):
                if position not in kept:
                    del old[position]
            for item in new[len(kept) :]:
                old.append(tomlkit.value(value_text(item)))
        else:
            parsed["key"] = tomlkit.value(value_text(new))
        text = parsed.as_string().removeprefix("key =")
        line.text = key + text.replace("\r\n", "\n").replace("\n", self.newline)
        self._keep_comments(line, [c for c in comments if c not in line.comments])

    def _update_list(self, keys: Keys, old: list[Any], new: Any) -> None:
        """Bring a list that is written as `[[headings]]` up to date."""
        new = new if isinstance(new, list) else []
        kept, position = _kept_in_order(old, new), -1
        own = [s for s in self.lines if s.kind != "comment" and _is_within(s.table, keys)]
        end = self._position(own[-1]) + 1
        self.lines[end:end] = [s for item in new[len(kept) :] for s in self._list_item(keys, item)]
        for line in own:
            position += line.kind == "list heading" and line.keys == keys
            if position not in kept:
                self._remove(line)

    def _add(self, keys: Keys, value: Any) -> None:
        parent = keys[:-1]
        if isinstance(value, Mapping) and (keys[-1] not in _ON_ONE_LINE or parent == ("segments",)):
            if not value:
                self._add_table(keys, [self._blank(), self._heading(keys)])
            for key in sorted(value, key=lambda key: _rank(key, value[key])):
                self._add((*keys, key), value[key])
        elif isinstance(value, list) and _is_table(value):
            self._add_table(keys, [s for item in value for s in self._list_item(keys, item)])
        else:
            # A table that a heading or a dotted key has begun can be added to only there.
            homes = [
                line
                for line in self.lines
                if line.kind != "comment"
                and _is_within(line.keys, parent)
                and len(line.table) <= len(parent)
            ]
            if homes:
                line = self._value(homes[-1].table, keys, value)
                self.lines.insert(self._position(homes[-1]) + 1, line)
            elif parent:
                line = self._value(parent, keys, value)
                self._add_table(parent, [self._blank(), self._heading(parent), line])
            else:
                self.lines.insert(0, self._value((), keys, value))

    def _add_table(self, keys: Keys, lines: list[Statement]) -> None:
        """Put a table after the others of its section or pattern, or else at the end."""
        family = keys[: 2 if keys[0] == "segments" else 1]
        kin = [s for s in self.lines if s.kind != "comment" and _is_within(s.table, family)]
        end = self._position(kin[-1]) + 1 if kin else len(self.lines)
        follows_blank = end == 0 or not self.lines[end - 1].text.strip()
        self.lines[end:end] = lines[follows_blank:]

    def _remove(self, line: Statement) -> None:
        self._keep_comments(line, line.comments)
        position = self._position(line)
        follows_blank = position > 0 and not self.lines[position - 1].text.strip()
        del self.lines[position - (follows_blank and line.kind != "value") : position + 1]

    def _keep_comments(self, line: Statement, comments: list[str]) -> None:
        position = self._position(line)
        self.lines[position:position] = [
            Statement("comment", comment + self.newline, line.table) for comment in comments
        ]

    def _position(self, line: Statement) -> int:
        return next(n for n, other in enumerate(self.lines) if other is line)

    def _list_item(self, keys: Keys, item: Mapping[str, Any]) -> list[Statement]:
        heading = Statement("list heading", f"[[{key_text(keys)}]]{self.newline}", keys, keys)
        values = [self._value(keys, place, value) for place, value in _one_a_line(item, keys)]
        return [self._blank(), heading, *values]

    def _heading(self, keys: Keys) -> Statement:
        return Statement("heading", f"[{key_text(keys)}]{self.newline}", keys, keys)

    def _value(self, table: Keys, keys: Keys, value: Any) -> Statement:
        text = f"{key_text(keys[len(table) :])} = {value_text(value)}{self.newline}"
        return Statement("value", text, table, keys)

    def _blank(self) -> Statement:
        return Statement("comment", self.newline, ())


def _missing(
    stated: Mapping[str, Any], wanted: Mapping[str, Any], keys: Keys
) -> Iterator[tuple[Keys, Any]]:
    for key, value in wanted.items():
        if key not in stated:
            yield (*keys, key), value
        elif isinstance(value, Mapping) and isinstance(stated[key], Mapping):
            yield from _missing(stated[key], value, (*keys, key))


def _one_a_line(table: Mapping[str, Any], keys: Keys) -> Iterator[tuple[Keys, Any]]:
    """A table's values with the keys that lead to each, to be written as dotted keys."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and key not in _ON_ONE_LINE:
            yield from _one_a_line(value, (*keys, key))
        else:
            yield (*keys, key), value


def _kept_in_order(old: list[Any], new: list[Any]) -> list[int]:
    """The positions of the old items that, with the others removed, begin the new list."""
    kept: list[int] = []
    for position, item in enumerate(old):
        if len(kept) < len(new) and item == new[len(kept)]:
            kept.append(position)
    return kept


def _rank(key: str, value: Any) -> int:
    """The order in which a new table's keys are written: values, the reason, then inner tables."""
    return 2 if _is_table(value) and key not in _ON_ONE_LINE else int(key == "reason")


def _is_within(keys: Keys, outer: Keys) -> bool:
    return keys[: len(outer)] == outer


def _is_table(value: Any) -> bool:
    """Whether a value is a table, or a list of them."""
    items = value if isinstance(value, list) else [value]
    return bool(items) and all(isinstance(item, Mapping) for item in items)
