"""Text for a terminal: commands that the user can paste, and text that cannot act on it."""

from __future__ import annotations

import re
import shlex
import sys
from pathlib import Path

_BARE_ON_WINDOWS = re.compile(r"[\w\\/:.+=-]+")
_SAME_IN_EVERY_SHELL = re.compile(r"[^\"$`\\!\x00-\x1f]*")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str, keep: str = "") -> str:
    """The text with its control codes written out, except for those in `keep`."""
    return _CONTROL.sub(lambda found: found[0] if found[0] in keep else repr(found[0])[1:-1], text)


def quote(word: str) -> str:
    """One word of a command, in double quotes where it needs any.

    cmd.exe keeps single quotes as part of the word, so those are used only away from Windows, for
    the few characters that a shell would still read inside double quotes.
    """
    if sys.platform == "win32":
        if _BARE_ON_WINDOWS.fullmatch(word):
            return word
        # Backslashes are doubled only where they come before a quote.
        escaped = re.sub(r'(\\*)("|\Z)', lambda found: found[1] * 2 + found[2] * 2, word)
        return f'"{escaped}"'
    posix = shlex.quote(word)
    return f'"{word}"' if posix != word and _SAME_IN_EVERY_SHELL.fullmatch(word) else posix


def command(*words: str, project: Path) -> str:
    """A reserveflow command that the user can paste, naming the project unless they are in it."""
    if project.resolve() != Path.cwd().resolve():
        words = (*words, "--project", str(project))
    return " ".join(["reserveflow", *map(quote, words)])
