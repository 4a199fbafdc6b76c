"""Windows paths in TOML. Between double quotes, a backslash begins an escape such as a tab."""

from __future__ import annotations

import re

from reserving.core.errors import UsageError

_STRINGS = re.compile(
    r"""\#[^\n]*|'{3}.*?'{3}|'[^'\n]*'|(?P<quoted>"{3}(?:\\.|[^\\])*?"{3}|"(?:\\.|[^"\\\n])*")""",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_VALID = re.compile(r'\\([btnfr"\\]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[ \t]*\r?\n)')
_FILE_NAME = re.compile(r"\\[tn][\w\\-]*\.(xls[xmb]?|csv|docx?|pdf|txt|pptx?|msg|toml)\b")


def refuse_windows_paths(text: str, name: str) -> None:
    """Stop at a backslash that TOML would refuse, or would turn into a control code unnoticed."""
    if "\\" not in text:
        return
    for string in _STRINGS.finditer(text):
        quoted = string["quoted"] or ""
        for escape in _ESCAPE.finditer(quoted):
            if _is_meant_literally(quoted, escape.start()):
                raise _advice(text, string.start() + escape.start(), name)
    # A path that ends in a backslash swallows its closing quote.
    if unclosed := re.search(r'^[^"\'#\n]*= *"[^"\n]*(?<!\\)\\" *\r?$', text, re.MULTILINE):
        raise _advice(text, unclosed.start(), name)


def _is_meant_literally(quoted: str, at: int) -> bool:
    if not _VALID.match(quoted, at):
        return True
    letter, before = quoted[at + 1], quoted[:at]
    if letter in "bf" or (letter == "r" and not quoted.startswith("\\n", at + 2)):
        return True
    if letter not in "tn":
        return False
    is_after_drive = re.search(r"(?<![\w\\])([A-Za-z]:|\\\\[\w.$-]+)$", before)
    return bool(
        (is_after_drive and re.match(r"[a-z]", quoted[at + 2 :])) or _FILE_NAME.match(quoted, at)
    )


def _advice(text: str, position: int, name: str) -> UsageError:
    line = text.count("\n", 0, position) + 1
    return UsageError(
        f"{name}, line {line}: between double quotes, TOML reads a backslash as the start of a "
        "code, such as \\t for a tab. Put the text in single quotes, as in 'C:\\reserves\\notes', "
        "or write each backslash twice."
    )
