"""Amounts as people type them: 1,234.5 or 1.234,5, (1,234), $1 234, a dash, XXX."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reserving.core.arrays import Bools, Floats, Ints
from reserving.readers.base import limits
from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Column, cell_text

_BLANK = r"(?i)^(|x+|n/?a|n\.a\.|#n/a|nan|<na>|null|none|\.+)$"
_CURRENCY = r"(?i)(US|CA?|AU?|NZ|HK|R)?[$€£¥₹]|USD|EUR|GBP|CAD|AUD|CHF|JPY"
_ONE_GROUP = r"^-?[1-9]\d{0,2}[%s]\d{3}$"
_SPELLINGS = {
    ".": r"^-?((\d+|[1-9]\d{0,2}((,\d{2,3})*,\d{3}|( \d{3})+))(\.\d*)?|\.\d+)$",
    ",": r"^-?((\d+|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+))(,\d*)?|,\d+)$",
}
_EXPONENT = r"^-?\d+([.,]\d*)?[eE][-+]?\d+$"
_NAMES = {".": "point", ",": "comma"}


def has_figure(column: Column) -> Bools:
    """Which rows hold something other than a blank or a zero, without reading the amounts."""
    return column.matches(r"[1-9１-９]")  # noqa: RUF001


def read_amounts(columns: Mapping[str, Column], rows: Ints, context: Context) -> dict[str, Floats]:
    """The columns of one table, which share a decimal mark. Blanks are NaN."""
    amounts: dict[str, Floats] = {}
    texts: dict[str, Any] = {}
    for name, column in columns.items():
        plain = _plain(column, context)
        if plain is None:
            texts[name] = _tidy(column.values)
        else:
            amounts[name] = plain
    if texts:
        mark = context.settings.decimal or _decimal_mark(list(texts.values()), rows, context)
        for name, text in texts.items():
            amounts[name] = _convert(text, mark, columns[name], rows, context)
    for name, values in amounts.items():
        if (huge := (values > limits.AMOUNT) | (values < -limits.AMOUNT)).any():
            raise _not_a_number(columns[name], int(huge.argmax()), rows, context, "")
    return {name: amounts[name] for name in columns}


def _plain(column: Column, context: Context) -> Floats | None:
    """The values of a column that a program wrote, which need none of the care below."""
    if pa.types.is_string(next(column.parts()).type):
        points = column.each(lambda part: pc.match_substring(part, ".").fill_null(False), bool)
        doubtful = (_where(part, _ONE_GROUP % ".").all() for part in column.where(points).parts())
        in_doubt = context.settings.decimal == "," or context.separator != "," or all(doubtful)
        if points.any() and in_doubt:
            return None

    def number(part: pa.Array) -> pa.Array:
        if pa.types.is_string(part.type):
            part = pc.if_else(pc.equal(part, ""), None, part)
        return part.cast(pa.float64(), safe=False)

    try:
        return np.asarray(column.each(number, np.float64))
    except pa.ArrowInvalid:
        return None


def _tidy(values: Any) -> Any:
    """Without currency signs and padding, and with every negative led by a minus."""
    text = values.fill_null("")
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.utf8_normalize(text, "NFKC")
    for pattern, replacement in (
        (_CURRENCY + "|[\u200b\ufeff]", ""),
        ("[\u2212\u2013\u2014]", "-"),
        (r"^[\s'+]+|\s+$", ""),
        ("['\u2019]", " "),
        (r"^\(\s*(.*?)\s*\)$|^-\s+(.*)$|^(.*\d)\s*-$", r"-\1\2\3"),
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _decimal_mark(columns: Sequence[Any], rows: Ints, context: Context) -> str:
    """1,234 and 1.234 can each be read two ways, so the rest of the table has to decide."""
    proof: dict[str, tuple[str, int]] = {}
    doubtful: dict[str, tuple[str, int]] = {}
    grouped = set()
    for text in columns:
        fits = {mark: _where(text, spelling) for mark, spelling in _SPELLINGS.items()}
        for mark, other in (".,", ",."):
            either = _where(text, _ONE_GROUP % mark)
            for found, where in ((proof, fits[mark] & ~fits[other]), (doubtful, either)):
                if where.any():
                    at = int(where.argmax())
                    found.setdefault(mark, (text[at].as_py(), rows[at]))
            # 69,080 beside 648: decimals would be shown on both, or trimmed from both.
            if (either & _where(text, "0$")).any() and _where(text, r"^-?[1-9]\d{0,2}$").any():
                grouped.add(mark)
    fix = 'Set data.decimal to "." or ",".'
    if len(proof) == 2:
        (point, point_row), (comma, comma_row) = proof["."], proof[","]
        raise context.refusal(
            f"{quote(comma)} has a decimal comma, but {quote(point)} in row {point_row} has a "
            "decimal point. Write all the amounts one way.",
            comma_row,
        )
    if proof:
        mark = next(iter(proof))
    elif not doubtful:
        return "."
    elif context.separator == ";" and len(doubtful) == 1 and grouped:
        mark = "." if "," in grouped else ","
    elif (context.separator == "," and "." not in grouped) or (
        context.separator != ";" and "." not in doubtful
    ):
        mark = "."
    else:
        example, row = next(iter(doubtful.values()))
        raise context.refusal(
            f"{quote(example)} could have a thousands separator or a decimal mark. {fix}", row
        )
    if mark == "," or not proof:
        message = f"Amounts were read with a decimal {_NAMES[mark]}. If not, set data.decimal."
        context.note("decimal_inferred", message)
    return mark


def _convert(text: Any, mark: str, column: Column, rows: Ints, context: Context) -> Floats:
    blank, dash = _where(text, _BLANK), _where(text, r"^-+$")
    exponent = _where(text, _EXPONENT)
    bad = ~(blank | dash | exponent | _where(text, _SPELLINGS[mark]))
    if bad.any():
        at = int(bad.argmax())
        other = "," if mark == "." else "."
        fits_other = re.match(_SPELLINGS[other], text[at].as_py())
        hint = f" with a decimal {_NAMES[mark]} (see data.decimal)" if fits_other else ""
        raise _not_a_number(column, at, rows, context, hint)
    if dash.any():
        message = f"Dashes under {quote(column.heading)} were read as zero. Leave unknowns blank."
        context.note("dash_as_zero", message, rows[dash.argmax()], "warning")
    bare = pc.replace_substring_regex(text, "[ ,]" if mark == "." else "[ .]", "")
    bare = pc.replace_substring(pc.if_else(pa.array(exponent), text, bare), ",", ".")
    values = pc.if_else(pa.array(blank | dash), None, bare).cast(pa.float64()).to_numpy()
    return np.where(dash, 0.0, values)


def _not_a_number(column: Column, at: int, rows: Ints, context: Context, hint: str) -> Exception:
    return context.refusal(
        f"{quote(cell_text(column.values[at].as_py()))} under {quote(column.heading)} is not an "
        f"amount{hint}. Correct it, or leave it blank if it is unknown.",
        rows[at],
    )


def _where(text: Any, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False))
