"""Each row's component, reinsurance and currency, from wherever its table says them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.data.attributes import SALVAGE
from reserving.readers.base.context import listing, quote
from reserving.readers.base.sheets import Column, Labels
from reserving.readers.interpretation.components import wording
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import LOSSES, MONEY, is_note, measure_in, words

TRIANGLE_KEYS = ("component", "reinsurance", "currency")
"""The attributes that tell the triangles of one class apart."""
BLANK_UNIT = "(blank)"
_PREMIUMS = {"premium_direct": "gross", "premium_ceded": "ceded"}
_SIGN = r"(?P<sign>[A-Z]{0,2}\$|[€£¥₹]|[A-Z]{3})"


def constant(heading: str, text: str, count: int) -> Labels:
    """A column with the same text on every row."""
    return Labels(heading, np.zeros(count, np.int8), [text])


def with_parts(table: Table) -> Table:
    """The table with a key for each of `TRIANGLE_KEYS` that it gives, in the usual spelling.

    A column comes first, then the row's measure or type, the amounts' heading, the file's
    settings, and last a title, the sheet's name or the file's name.
    """
    table = _with_currency_column(table)
    keys = dict(table.keys)
    settings = table.context.settings
    if currency := _currencies(table):
        keys["currency"] = currency
    if not settings.components:
        return replace(table, keys=keys)
    own = settings.component_names
    losses = [name for name in table.amounts if name in (*LOSSES, "value")]
    headed = [wording.part_in(table.amounts[name].heading, own) for name in losses or table.amounts]
    if not losses and "premium" not in table.amounts:
        headed += [wording.Part(None, side) for n, side in _PREMIUMS.items() if n in table.amounts]
    captioned = wording.caption_parts(table.captions, own)
    kinds = [keys["measure"]] if "measure" in keys else []
    kinds += [labels for labels in table.others if wording.parts_named_by(labels.texts, own)]
    sources = [(labels, wording.parts_of(labels.texts, own)) for labels in kinds]
    sources += [(labels, wording.parts_in_names(labels.texts, own)) for labels in table.segment]
    segment = [_as_classes(labels, own) for labels in table.segment]
    if "line" in keys:
        keys["line"] = _as_classes(keys["line"], own)
    stated = {
        "component": settings.component and wording.component_of(settings.component, own),
        "reinsurance": settings.reinsurance,
    }
    for name, read in (("component", _components), ("reinsurance", _sides)):
        found = read(keys[name], table) if name in keys else None
        for labels, parts in sources:
            said = [getattr(parts.get(text), name, None) or "" for text in labels.texts]
            found = _filled(found, Labels(f"the words under {labels.heading}", labels.codes, said))
        defaults = [getattr(part, name) for part in headed] + [stated[name]]
        # A file named for salvage that heads some columns so does not make salvage of the rest.
        taken = {getattr(wording.part_in(heading, own), name) for heading in table.beside}
        taken = taken if name == "component" else set()
        defaults += [getattr(part, name) for part in captioned if getattr(part, name) not in taken]
        if default := next(filter(None, defaults), None):
            found = _filled(found, constant(name, default, len(table.rows)))
        if found:
            keys[name] = found
    if "measure" in keys:
        texts = [_measure_label(text, table) for text in keys["measure"].texts]
        keys["measure"] = replace(keys["measure"], texts=texts)
    others = [labels for labels in table.others if not any(labels is kind for kind in kinds)]
    amounts = dict(table.amounts)
    premiums = [name for name in ("premium", *_PREMIUMS) if name in amounts]
    if len(premiums) == 1:
        amounts["premium"] = amounts.pop(premiums[0])
    return replace(table, keys=keys, segment=segment, others=others, amounts=amounts)


def included_components(table: Table) -> frozenset[str]:
    """The components that a table's headings or captions say its losses already allow for."""
    components = table.keys.get("component")
    # A title that covers the rows of several components only lists them.
    if not table.context.settings.components or (components and len(components.texts) > 1):
        return frozenset()
    headings = [column.heading for name, column in table.amounts.items() if name in LOSSES]
    captions = table.captions[:-1] if table.unread is None else []
    nearest = [text for text in captions if measure_in(text)][:1] + list(filter(is_note, captions))
    with_expenses = any(wording.part_in(text).with_expenses for text in (*headings, *nearest))
    less_salvage = any(wording.part_in(text).less_salvage for text in (*headings, *captions))
    return frozenset(["alae"] * with_expenses + [SALVAGE] * less_salvage)


def with_units(table: Table) -> Table:
    """The table with a `unit` key, if it has the columns of `allocation.by`."""
    wanted = [words(name).replace(" ", "") for name in table.context.unit_columns]
    given = (*table.others, *table.keys.values(), *table.segment)
    by_heading = {words(labels.heading).replace(" ", ""): labels for labels in given}
    if not wanted or not set(wanted) <= set(by_heading):
        return table
    columns = [by_heading[name] for name in wanted]
    codes, firsts = pd.factorize(
        np.ravel_multi_index([c.codes for c in columns], [len(c.texts) for c in columns])
    )
    texts = [
        "/".join(c.texts[at] or BLANK_UNIT for c, at in zip(columns, ats, strict=True))
        for ats in zip(*np.unravel_index(firsts, [len(c.texts) for c in columns]), strict=True)
    ]
    headings = [labels.heading for labels in columns]
    keys = {
        role: labels
        for role, labels in table.keys.items()
        if labels.heading not in headings or role in TRIANGLE_KEYS
    }
    return replace(
        table,
        keys={**keys, "unit": Labels("/".join(headings), codes.astype(np.int32), texts)},
        segment=[labels for labels in table.segment if labels.heading not in headings],
        others=[labels for labels in table.others if labels.heading not in headings],
    )


def _as_classes(labels: Labels, own: wording.OwnNames) -> Labels:
    """A column of segments with `Motor gross` and `Motor ceded` both as `Motor`."""
    parts = wording.parts_in_names(labels.texts, own)
    return replace(labels, texts=[parts[t].rest if t in parts else t for t in labels.texts])


def _measure_label(text: str, table: Table) -> str:
    """`Paid ALAE` as `Paid`. A transaction that is only called `Salvage` or `ALAE` is a payment."""
    part = wording.part_in(text, table.context.settings.component_names)
    bare = words(part.rest) in ("", "loss", "losses") and not measure_in(text)
    moves = table.time_role == "transaction_date" or part.component in ("salvage", "subrogation")
    if bare and text and moves and (part.is_said or words(text).startswith("loss")):
        return table.context.settings.measure or "paid"
    return part.rest or text


def _components(labels: Labels, table: Table) -> Labels:
    own = table.context.settings.component_names
    combined = [text for text in labels.texts if wording.part_in(text, own).with_expenses]
    named = _relabelled(labels, lambda text: wording.component_of(text, own))
    if combined and "alae" in named.texts:
        raise table.context.refusal(
            f"{quote(combined[0])} under {quote(labels.heading)} includes the ALAE that other rows "
            "give, which would be counted twice. Remove the rows of one of them.",
            table.rows[labels.first(labels.texts.index(combined[0]))],
        )
    return named


def _sides(labels: Labels, table: Table) -> Labels:
    if unknown := [text for text in labels.texts if text and not wording.reinsurance_of(text)]:
        raise table.context.refusal(
            f"{listing(unknown)} under {quote(labels.heading)} is not gross, ceded or net. "
            'Rename it, or set data.columns.reinsurance = "" if the column means something else.',
            table.rows[labels.first(labels.texts.index(unknown[0]))],
        )
    return _relabelled(labels, wording.reinsurance_of)


def _relabelled(labels: Labels, name: Callable[[str], str | None]) -> Labels:
    return _distinct(labels.heading, labels.codes, [name(text) or "" for text in labels.texts])


def _distinct(heading: str, codes: np.ndarray, texts: Sequence[str]) -> Labels:
    renumbered, distinct = pd.factorize(np.array(texts, object))
    return Labels(heading, renumbered.astype(np.int16)[codes], list(distinct))


def _filled(labels: Labels | None, others: Labels) -> Labels | None:
    """Labels whose blanks are taken from another column."""
    if not any(others.texts):
        return labels
    if labels is None:
        return _distinct(others.heading, others.codes, others.texts)
    if all(labels.texts):
        return labels
    blank = labels.spread([not text for text in labels.texts], bool)
    codes = np.where(blank, others.codes.astype(np.int32) + len(labels.texts), labels.codes)
    used, codes = np.unique(codes, return_inverse=True)
    texts = [*labels.texts, *others.texts]
    return _distinct(labels.heading, codes, [texts[at] for at in used])


def _with_currency_column(table: Table) -> Table:
    """The table with a `currency` key, if a column of codes or its segments' names give one."""
    if "currency" in table.keys or table.context.settings.columns.currency == "":
        return table
    for labels in table.others:
        if wording.are_currencies(labels.texts):
            others = [other for other in table.others if other is not labels]
            return replace(table, keys={**table.keys, "currency": labels}, others=others)
    for labels in table.segment:
        codes = [wording.currency_in(text) or "" for text in labels.texts]
        if len(set(codes) - {""}) > 1:
            named = Labels(f"the currency in {labels.heading}", labels.codes, codes)
            return replace(table, keys={**table.keys, "currency": named})
    return table


def _currencies(table: Table) -> Labels | None:
    """The amounts' heading comes before a column, which may give a claim's original currency."""
    context, count = table.context, len(table.rows)
    if context.settings.columns.currency == "":
        stated = context.settings.currency
        return constant("currency", stated, count) if stated else None
    money = [column for name, column in table.amounts.items() if name in (*MONEY, "value")]
    headed = {code: c.heading for c in money if (code := wording.currency_in(c.heading))}
    if len(headed) > 1:
        raise context.refusal(
            f"{listing(headed.values())} are in different currencies. Convert one, or leave it "
            'out by setting its entry in data.columns to "".'
        )
    if headed:
        return constant("currency", next(iter(headed)), count)
    found = table.keys.get("currency")
    found = found and _relabelled(found, wording.currency_of)
    for column in money if found is None else ():
        found = _filled(found, _signs(column))
    said = [context.settings.currency, *map(wording.currency_in, table.captions)]
    default = next(filter(None, said), None)
    return _filled(found, constant("currency", default, count)) if default else found


def _signs(column: Column) -> Labels:
    """The currency that each amount is written with, as in `€1,200` or `1200 USD`."""
    is_text = pa.types.is_string(next(column.parts()).type)
    if not (is_text and any(map(_has_words, column.parts()))):
        return constant(column.heading, "", 0)
    signs = pc.struct_field(pc.extract_regex(column.values, _SIGN), "sign")
    labels = Column(column.heading, signs.chunks).labels()
    codes = {sign: wording.currency_in(sign) for sign in labels.texts}
    # Dollars alone could be any country's, so they are named only beside another currency.
    others = set(filter(None, codes.values()))
    if "$" in codes and others:
        codes["$"] = next((code for code in sorted(others) if code.endswith("D")), "USD")
    return _relabelled(labels, codes.get)


def _has_words(texts: pa.Array) -> bool:
    """Whether some amounts hold more than numbers, which is far quicker to see than which sign."""
    try:
        pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.float64())
    except pa.ArrowInvalid:
        return bool(pc.any(pc.match_substring_regex(texts, _SIGN)).as_py())
    return False
