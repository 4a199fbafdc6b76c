"""Writing a command so that the user can paste it into their shell."""

from __future__ import annotations

import re
import shlex
import sys

_BARE_ON_WINDOWS = re.compile(r"[\w\\/:.+=-]+")
_SAME_IN_EVERY_SHELL = re.compile(r"[^\"$`\\!\x00-\x1f]*")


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
