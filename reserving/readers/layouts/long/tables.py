"""Long tables and transactions: a header, then a row for each cell or payment."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.assumptions.sections.data import Columns, DataSettings
from reserving.data.attributes import ATTRIBUTES, SEGMENT_ATTRIBUTES
from reserving.readers.base.context import Context, listing
from reserving.readers.base.sheets import Column, Labels, Row, Sheet
from reserving.readers.interpretation.table import Table
from reserving.readers.interpretation.transactions import DESCRIBES_ROWS
from reserving.readers.layouts.long.amount_columns import AMOUNT_ROLES, Roles, amount_positions
from reserving.readers.layouts.long.split_periods import joined, year_and_part
from reserving.readers.values import vocabulary
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import ORIGINS, TIMES, role_of, words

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
    return bool(set(roles) & set(ORIGINS) and set(roles) & set(AMOUNT_ROLES))


def read_long(sheet: Sheet, above: Sequence[Row], header: Row) -> Table:
    context, settings = sheet.context, sheet.context.settings
    roles = roles_in(header, settings.columns)
    _check_mapping(header, roles, context)
    origin = _origin_role(roles, context)
    time = next((role for role in TIMES if role in roles), None)
    by_claim = "claim" in roles or time == "transaction_date"
    wanted = [time, "measure", *attribute_roles(settings)]
    wanted += ["close_date"] if by_claim else ["age_months"] * (time == "valuation_date")
    keys = {role: _finest(roles[role], header) for role in wanted if role and role in roles}
    keys["origin"] = _finest(roles[origin], header)
    amounts = amount_positions(roles, header, by_claim, context)
    if "value" not in amounts:
        keys.pop("measure", None)
    segment = segment_positions(roles, header, by_claim, settings.columns)
    claim = roles.get("claim", [])[:1]
    dates = {"origin": origin} | ({time: time} if time in _DATED else {})
    split = {
        key: pair for key, role in dates.items() if (pair := year_and_part(roles[role], header))
    }
    halves = {at for pair in split.values() for at in pair}
    used = {*keys.values(), *amounts.values(), *segment, *claim, *halves}
    unused = [at for at, heading in enumerate(header) if heading and at not in used]
    if unused:
        names = listing((header[at] for at in unused), 30)
        context.note("columns_ignored", f"Not used: {names}. To use one, set data.columns.")
    other_roles = {
        at for r, found in roles.items() if r not in (*_NAME_ROLES, "measure") for at in found
    }
    if settings.columns.currency == "":
        other_roles |= {at for at in unused if re.search("currency|ccy", words(header[at]))}
    others = [
        at
        for at in unused
        if at not in other_roles and (not by_claim or DESCRIBES_ROWS.search(words(header[at])))
    ][:20]
    positions = sorted({*used, *others})
    columns = dict(zip(positions, sheet.columns(len(above) + 1, header, positions), strict=True))
    labels = {at: columns[at].labels() for at in {*keys.values(), *segment}}
    for key, (year, part) in split.items():
        labels[keys[key]] = (
            joined(columns[year].labels(), columns[part].labels()) or labels[keys[key]]
        )
    count = len(labels[keys["origin"]].codes)
    table = Table(
        context,
        np.arange(len(above) + 2, len(above) + 2 + count, dtype=np.int32),
        {role: labels[at] for role, at in keys.items()},
        {name: columns[at] for name, at in amounts.items()},
        [labels[at] for at in segment],
        columns[claim[0]] if claim else None,
        [" ".join(filter(None, row)) for row in above if any(row)],
        origin if origin != "origin" else None,
        others=[columns[at].labels() for at in others if _holds_names(columns[at], by_claim)],
    )
    return _data_rows(_with_cas_line(table))


def _holds_names(column: Column, by_claim: bool) -> bool:
    named = by_claim or _IDENTIFIER.search(words(column.heading))
    return bool(named or column.matches(r"\pL\pL").any())


def _check_mapping(header: Row, roles: Roles, context: Context) -> None:
    """A mapping shared by several files need not fit each, so a miss is not an error."""
    for role, names in context.settings.columns.model_dump(exclude={"reason"}).items():
        wanted = {
            words(n).replace(" ", "") for n in ([names] if isinstance(names, str) else names or ())
        }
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
    return next(at for word in order for at in positions if re.search(word, header[at].lower()))


def segment_positions(roles: Roles, header: Row, by_claim: bool, columns: Columns) -> list[int]:
    if "segment" in roles or columns.segment in ((), ("",)):
        return roles.get("segment", [])
    company = roles.get("company_code") or roles.get("company", [])
    currency = [at for at in roles.get("currency", []) if words(header[at]) == "currency"]
    divisions = [] if by_claim else [*roles.get("division", []), *currency]
    divisions = sorted(set(divisions), key=lambda at: words(header[at]))
    return [*company[:1], *roles.get("line", []), *divisions]


def _with_cas_line(table: Table) -> Table:
    """The CAS's per-line files give the line only as a suffix of the amounts' headings."""
    lines = {vocabulary.cas_line(column.heading) for column in table.amounts.values()}
    if "line" in table.keys or len(lines) != 1 or not (name := lines.pop()):
        return table
    line = Labels("line", np.zeros(len(table.rows), np.int32), [name])
    return replace(table, keys={**table.keys, "line": line}, segment=[*table.segment, line])


def _data_rows(table: Table) -> Table:
    """Without blank rows, notes, totals, a row of units, or the header again on a later page."""
    context, origins = table.context, table.keys["origin"]
    total = np.zeros(len(table.rows), bool)
    for labels in [*table.keys.values(), *table.segment]:
        marks = [vocabulary.is_total(text) for text in labels.texts]
        if any(marks) and not all(marks):
            total |= labels.spread(marks)
    odd = origins.spread(
        [not (is_period(t) or vocabulary.is_prior(t)) for t in origins.texts], bool
    )
    suspects = table.where(odd)
    figures = np.zeros(len(suspects.rows), bool)
    titles = list(table.titles)
    for column in suspects.amounts.values():
        cells = column.labels()
        units = [vocabulary.stated_unit(text) is not None for text in cells.texts]
        titles += [text for text, unit in zip(cells.texts, units, strict=True) if unit]
        figures |= column.matches(r"^[^\pL]*[1-9]") & ~cells.spread(units, bool)
    if table.claim and odd.any():
        claims = table.claim.where(odd).labels()
        total[odd] |= claims.spread([vocabulary.is_total(text) for text in claims.texts], bool)
    remark = odd.copy()
    remark[odd] = ~figures
    if total.any():
        message = f"Rows of totals were left out: {int(total.sum()):,}."
        context.note("rows_skipped", message, table.rows[total.argmax()], "warning")
    worded = remark & ~total & origins.spread([text != "" for text in origins.texts], bool)
    if worded.any():
        message = f"Rows with no origin and no amounts were left out: {int(worded.sum()):,}."
        context.note("rows_skipped", message, table.rows[worded.argmax()])
    if (total | remark).all():
        raise context.refusal("there are no rows of data under the header. Export it again.")
    return replace(table.where(~(total | remark)), titles=titles)
