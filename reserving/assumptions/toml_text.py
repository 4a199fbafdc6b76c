"""A TOML file as a list of statements that each know their place, and values as TOML text."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import tomlkit

Keys = tuple[str, ...]
"""The keys that lead from the top of a document to one of its values."""

_KEY = r"""(?:[A-Za-z0-9_-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED_KEY = re.compile(rf"\s*\[*\s*({_KEY}(?:[ \t]*\.[ \t]*{_KEY})*)")
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?'{3,5}|"(?:[^"\\]|\\.)*"|'[^']*'|(#[^\r\n]*)''', re.DOTALL
)


@dataclass
class Statement:
    """A heading, a `key = value` of one line or several, or a line that is blank or a comment.

    `table` is the heading that it comes under, and `keys` lead to its value. A heading's are equal.
    """

    kind: Literal["heading", "list heading", "value", "comment"]
    text: str
    table: Keys
    keys: Keys = ()

    @property
    def comments(self) -> list[str]:
        return [found for found in _STRING_OR_COMMENT.findall(self.text) if found]

    @property
    def value_starts(self) -> int:
        """Where in the text of a `key = value` the equals sign ends."""
        key = _DOTTED_KEY.match(self.text)
        assert key is not None
        return self.text.index("=", key.end()) + 1


def statements(text: str) -> list[Statement]:
    """The statements of valid TOML. Their texts, joined, are the text itself."""
    found: list[Statement] = []
    table: Keys = ()
    pending = ""
    for line in re.findall(r"[^\n]*\n|[^\n]+", text):
        pending += line
        start = pending.lstrip()
        if not start or start.startswith("#"):
            found.append(Statement("comment", pending, table))
        elif start.startswith("["):
            table = _keys(pending)
            is_list = start.startswith("[[")
            found.append(Statement("list heading" if is_list else "heading", pending, table, table))
        elif _is_complete(pending):
            found.append(Statement("value", pending, table, table + _keys(pending)))
        else:
            continue
        pending = ""
    return found


def key_text(keys: Keys) -> str:
    """Keys as TOML writes them, such as `segments."*/wkcomp".tail`."""
    return ".".join(k if re.fullmatch(r"[A-Za-z0-9_-]+", k) else value_text(k) for k in keys)


def value_text(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{key_text((k,))} = {value_text(v)}" for k, v in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, str):
        # tomlkit would write some control characters in ways that only TOML 1.1 reads.
        text = json.dumps(value, ensure_ascii=False)
        return re.sub("[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
    return tomlkit.item(value).as_string()


def _keys(text: str) -> Keys:
    key = _DOTTED_KEY.match(text)
    assert key is not None
    keys, inner = [], tomllib.loads(f"{key[1]} = 0")
    while isinstance(inner, dict):
        ((name, inner),) = inner.items()
        keys.append(name)
    return tuple(keys)


def _is_complete(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True
