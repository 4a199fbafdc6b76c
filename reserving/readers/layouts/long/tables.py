"""Long tables and transactions: a header, then a row for each cell or payment."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.assumptions.sections.inputs.data import Columns, DataSettings
from reserving.core.arrays import Ints
from reserving.data.attributes import ATTRIBUTES, SEGMENT_ATTRIBUTES
from reserving.readers.base.context import Context, listing
from reserving.readers.base.sheets import Column, Labels, Row, Sheet
from reserving.readers.interpretation.accounting import opened
from reserving.readers.interpretation.amounts.transactions import DESCRIBES_ROWS
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS
from reserving.readers.interpretation.components.wording import are_currencies, parts_named_by
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.long.amount_columns import AMOUNT_ROLES, Roles, amount_positions
from reserving.readers.layouts.long.other_columns import OtherColumns, enter_other_columns
from reserving.readers.layouts.long.part_columns import plain_header, roles_by_triangle
from reserving.readers.layouts.long.ratio_columns import ratio_roles, times_premium
from reserving.readers.layouts.long.rows import data_rows
from reserving.readers.layouts.long.split_periods import joined, year_and_part
from reserving.readers.values import vocabulary
from reserving.readers.values.vocabulary import (
    LOSSES,
    ORIGINS,
    TIMES,
    english_words,
    role_of,
    words,
)

_SAMPLE = 500
_DATED = ("valuation_date", "transaction_date")
_IDENTIFIER = re.compile(r"\b(code|id|no|number)$")
_NAME_ROLES = ("segment", "company_code", "division", *ATTRIBUTES)


def roles_in(header: Row, columns: Columns) -> Roles:
    """The positions of the columns that hold each thing, by `data.columns` and then by heading."""
    mapping = columns.model_dump(exclude={"reason"}, exclude_none=True)
    spellings = [words(heading).replace(" ", "") for heading in header]
    roles: Roles = {}
    off = set()
    for role, names in mapping.items():
        names = [names] if isinstance(names, str) else names
        wanted = [words(name).replace(" ", "") for name in names if name]
        if not wanted:
            off.add(role)
        elif all(name in spellings for name in wanted):
            roles[role] = [spellings.index(name) for name in wanted]
    mapped = {at for role, found in roles.items() if role not in _NAME_ROLES for at in found}
    off |= set(roles)
    for family in (ORIGINS, TIMES):
        if set(family) & set(roles):
            off |= set(family)
    spellings = [english_words(heading).replace(" ", "") for heading in header]
    off |= {"incurred"} if "reported" in off else set()
    for at, heading in enumerate(header):
        role = role_of(heading) or ""
        if role and at not in mapped and role not in off:
            # A payment year labels a triangle's diagonal, whose amounts may well be cumulative.
            by_period = role == "transaction_date" and not re.search("date|dt", spellings[at])
            role = "currency" if spellings[at] == "currency" and "currency" not in off else role
            roles.setdefault("development" if by_period else role, []).append(at)
    if "reserving_class" in roles:
        roles["segment"] = roles.pop("reserving_class")
    fiscal = [at for at in roles.get("origin", []) if spellings[at] in ("fiscalyear", "fy")]
    if fiscal == roles.get("origin") and not columns.origin and set(ORIGINS[1:]) & set(roles):
        # Beside an accident year, a fiscal year is when the amounts were booked.
        del roles["origin"]
        roles |= {} if set(TIMES) & set(roles) else {"valuation_date": fiscal}
    for spelling, kinds in {"year": ORIGINS, "periodstart": ORIGINS, "date": TIMES}.items():
        if not set(kinds) & set(roles) and spelling in spellings:
            roles[kinds[0]] = [spellings.index(spelling)]
    return roles


def attribute_roles(settings: DataSettings) -> list[str]:
    """The attributes that are read from columns of their own."""
    return [a.name for a in SEGMENT_ATTRIBUTES if settings.components or not a.needs_components]


def is_header(roles: Roles) -> bool:
    """Whether a row with these roles could head a long table."""
    return bool(set(roles) & set(ORIGINS) and set(roles) & set(AMOUNT_ROLES))


def read_long(sheet: Sheet, above: Sequence[Row], header: Row) -> list[Table]:
    """The table below a header: one for each triangle, if the headings name several."""
    context, settings = sheet.context, sheet.context.settings
    plain = plain_header(header, settings)
    roles = with_class_column(roles_in(plain, settings.columns), header, settings)
    ratios = ratio_roles(header, roles)
    roles |= ratios
    _check_mapping(header, roles, context)
    origin = _origin_role(roles, context)
    time = next((role for role in TIMES if role in roles), None)
    by_claim = "claim" in roles or time == "transaction_date"
    wanted = [time, "measure", *attribute_roles(settings)]
    wanted += ["close_date", "event"] if by_claim else ["age_months"] * (time == "valuation_date")
    keys = {role: _finest(roles[role], header) for role in wanted if role and role in roles}
    keys["origin"] = _finest(roles[origin], header)
    triangles = [
        amount_positions(own, plain, by_claim, context)
        for own in roles_by_triangle(roles, header, context)
    ]
    amounts = {at: name for own in triangles for name, at in own.items()}
    if by_claim and set(amounts.values()) <= set(vocabulary.VOLUMES):
        raise context.refusal("no column holds losses. Name one in data.columns.paid.")
    if "value" not in amounts.values():
        keys.pop("measure", None)
    segment = segment_positions(roles, header, by_claim, settings.columns)
    units = {_spelling(name) for name in context.unit_columns}
    if units <= set(map(_spelling, header)):
        segment = segment + [at for at, text in enumerate(header) if _spelling(text) in units]
    claim = roles.get("claim", [])[:1]
    dates = {"origin": origin} | ({time: time} if time in _DATED else {})
    split = {
        key: pair for key, role in dates.items() if (pair := year_and_part(roles[role], header))
    }
    labelling = {*keys.values(), *segment, *claim, *(at for pair in split.values() for at in pair)}
    spare = [at for at in range(len(header)) if at not in labelling and at not in amounts]
    unused = [at for at in spare if header[at]]
    header_row = len(above) + 1
    others = _of_unknown_meaning(sheet, header_row, header, roles, unused, by_claim)
    positions = sorted({*labelling, *amounts, *others})
    columns = dict(zip(positions, sheet.columns(header_row, header, positions), strict=True))
    labels = {at: columns[at].labels() for at in {*keys.values(), *segment}}
    for key, (year, part) in split.items():
        labels[keys[key]] = (
            joined(columns[year].labels(), columns[part].labels()) or labels[keys[key]]
        )
    named = [at for at in others if _holds_names(columns[at], by_claim)]
    rest = OtherColumns(sheet, header_row, header, [at for at in spare if at not in others])
    loaded = {at: column for at, column in columns.items() if at not in amounts}
    enter_other_columns(loaded, labelling, rest, list(amounts.values()), by_claim)
    count = len(labels[keys["origin"]].codes)
    rows: Ints = np.arange(header_row + 1, header_row + 1 + count, dtype=np.int32)
    for at in (at for at, name in amounts.items() if name in ratios and count):
        origins = labels[keys["origin"]]
        columns[at] = times_premium(columns[at], columns, roles, origins, rows, context)
    table = Table(
        context,
        rows,
        {role: labels[at] for role, at in keys.items()},
        {},
        [labels[at] for at in segment],
        columns[claim[0]] if claim else None,
        [" ".join(filter(None, row)) for row in above if any(row)],
        origin if origin != "origin" else None,
        others=[columns[at].labels() for at in named],
        unread=replace(rest, positions=[at for at in spare if at not in named]).hashes,
        unused=[header[at] for at in unused],
        is_whole_list=len(triangles) == 1,
    )
    tables: list[Table] = []
    for own in triangles:
        part_table = replace(
            table,
            amounts={name: columns[at] for name, at in own.items()},
            beside=[header[at] for at in amounts if at not in own.values()],
        )
        part_table = opened(_with_cas_line(part_table), counts_rows=not tables)
        tables.append(data_rows(part_table, columns))
    return tables


def _spelling(heading: str) -> str:
    return words(heading).replace(" ", "")


def _of_unknown_meaning(
    sheet: Sheet, header_row: int, header: Row, roles: Roles, unused: list[int], by_claim: bool
) -> list[int]:
    """The unused columns that may tell rows apart.

    A list of claims is too long to hold them all, so its headings and first rows decide.
    """
    known = {at for r, found in roles.items() if r not in (*_NAME_ROLES, "measure") for at in found}
    if sheet.context.settings.columns.currency == "":
        known |= {at for at in unused if re.search("currency|ccy", words(header[at]))}
    unknown = [at for at in unused if at not in known]
    if not by_claim or not unknown:
        return unknown[:20]
    sample = list(itertools.islice(sheet.rows(), header_row, header_row + _SAMPLE))
    own = sheet.context.settings.component_names

    def describes_rows(at: int) -> bool:
        texts = list({row[at] for row in sample if at < len(row)})
        names_measures = len(texts) <= 20 and any(role_of(text) in LOSSES for text in texts)
        headed = DESCRIBES_ROWS.search(words(header[at])) or role_of(header[at]) in TRIANGLE_KEYS
        return bool(headed or names_measures or parts_named_by(texts, own) or are_currencies(texts))

    return list(filter(describes_rows, unknown))[:20]


def _holds_names(column: Column, by_claim: bool) -> bool:
    named = by_claim or _IDENTIFIER.search(words(column.heading))
    return bool(named or column.matches(r"\pL\pL").any())


def _check_mapping(header: Row, roles: Roles, context: Context) -> None:
    """Warn of a name in `data.columns` that is not here. It may be meant for another file."""
    for role, names in context.settings.columns.model_dump(exclude={"reason"}).items():
        wanted = {
            words(n).replace(" ", "") for n in ([names] if isinstance(names, str) else names or ())
        }
        if role in AMOUNT_ROLES and "measure" in roles and "value" in roles:
            continue  # It may name a label in the column of measures.
        if missing := wanted - {""} - {words(heading).replace(" ", "") for heading in header}:
            message = f"data.columns.{role} names {listing(sorted(missing))}, which is not here."
            context.note("column_not_found", message, severity="warning")


def _origin_role(roles: Roles, context: Context) -> str:
    basis = context.settings.basis
    present = [role for role in ORIGINS if role in roles]
    if basis and basis not in present and "origin" not in present:
        raise context.refusal(
            f"data.basis is {basis!r}, but there is no column of {basis} dates. "
            "Name it in data.columns.origin."
        )
    return basis if basis and basis in present and "origin" not in present else present[0]


def _finest(positions: Sequence[int], header: Row) -> int:
    """Of an accident year and an accident date, the date."""
    order = ("date", "month", "quarter|qtr", "half", "")
    return next(
        at for word in order for at in positions if re.search(word, english_words(header[at]))
    )


def segment_positions(roles: Roles, header: Row, by_claim: bool, columns: Columns) -> list[int]:
    """The columns whose values make up a segment's name, in order."""
    if "segment" in roles or columns.segment in ((), ("",)):
        return roles.get("segment", [])
    company = roles.get("company_code") or roles.get("company", [])
    currency = [at for at in roles.get("currency", []) if words(header[at]) == "currency"]
    divisions = [] if by_claim else [*roles.get("division", []), *currency]
    divisions = sorted(set(divisions), key=lambda at: words(header[at]))
    return [*company[:1], *roles.get("line", []), *divisions]


def with_class_column(roles: Roles, header: Row, settings: DataSettings) -> Roles:
    """With components, `Class` beside `Line` names the reserving class, and is no second line."""
    given = roles.get("line", [])
    classes = [at for at in given if words(header[at]).startswith("class")]
    lines = [at for at in given if at not in classes]
    if not (settings.components and classes and lines):
        return roles
    by_claim = bool({"claim", "transaction_date"} & set(roles))
    segment = segment_positions(roles | {"line": classes}, header, by_claim, settings.columns)
    return roles | {"line": lines, "segment": segment}


def _with_cas_line(table: Table) -> Table:
    """The table with the line that the CAS's per-line files give as a suffix of their headings."""
    lines = {vocabulary.cas_line(column.heading) for column in table.amounts.values()}
    if "line" in table.keys or len(lines) != 1 or not (name := lines.pop()):
        return table
    line = Labels("line", np.zeros(len(table.rows), np.int32), [name])
    return replace(table, keys={**table.keys, "line": line}, segment=[*table.segment, line])
