"""Long tables and transactions: a header, then a row for each cell or payment."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.assumptions.data import Columns
from reserving.readers import vocabulary
from reserving.readers.context import Context, listing, quote
from reserving.readers.dates import is_period
from reserving.readers.sheets import Labels, Row, Sheet
from reserving.readers.table import Table
from reserving.readers.vocabulary import AMOUNTS, LOSSES, ORIGINS, TIMES, role_of, words

Roles = dict[str, list[int]]
_AMOUNT_ROLES = (*AMOUNTS, "closed_part", "value")
_NAME_ROLES = ("segment", "company_code", "company", "line", "division")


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
    off |= {"incurred"} if "reported" in roles else set()
    for at, heading in enumerate(header):
        role = role_of(heading) or ""
        if role and at not in mapped and role not in off:
            # A payment year labels a triangle's diagonal, whose amounts may well be cumulative.
            by_period = role == "transaction_date" and not re.search("date|dt", spellings[at])
            roles.setdefault("development" if by_period else role, []).append(at)
    for spelling, kinds in {"year": ORIGINS, "date": TIMES}.items():
        if not set(kinds) & set(roles) and spelling in spellings:
            roles[kinds[0]] = [spellings.index(spelling)]
    return roles


def is_header(roles: Roles) -> bool:
    return bool(set(roles) & set(ORIGINS) and set(roles) & set(_AMOUNT_ROLES))


def read_long(sheet: Sheet, above: Sequence[Row], header: Row) -> Table:
    context, settings = sheet.context, sheet.context.settings
    roles = roles_in(header, settings.columns)
    _check_mapping(header, roles, context)
    origin = _origin_role(roles, context)
    time = next((role for role in TIMES if role in roles), None)
    by_claim = "claim" in roles or time == "transaction_date"
    wanted = [time, "measure", "company", "line"]
    wanted += ["close_date"] if by_claim else ["age_months"] * (time == "valuation_date")
    keys = {role: _finest(roles[role], header) for role in wanted if role and role in roles}
    keys["origin"] = _finest(roles[origin], header)
    amounts = _amount_positions(roles, header, by_claim, context)
    if "value" not in amounts:
        keys.pop("measure", None)
    segment = segment_positions(roles, header, by_claim, settings.columns)
    claim = roles.get("claim", [])[:1]
    used = {*keys.values(), *amounts.values(), *segment, *claim}
    unused = [at for at, heading in enumerate(header) if heading and at not in used]
    if unused:
        names = listing((header[at] for at in unused), 30)
        context.note("columns_ignored", f"Not used: {names}. To use one, set data.columns.")
    other_roles = {
        at for r, found in roles.items() if r not in (*_NAME_ROLES, "measure") for at in found
    }
    others = [] if by_claim else [at for at in unused if at not in other_roles][:20]
    positions = sorted({*used, *others})
    columns = dict(zip(positions, sheet.columns(len(above) + 1, header, positions), strict=True))
    labels = {at: columns[at].labels() for at in {*keys.values(), *segment}}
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
        others=[columns[at].labels() for at in others if columns[at].matches(r"\pL\pL").any()],
    )
    return _data_rows(_with_cas_line(table))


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


def _amount_positions(
    roles: Roles, header: Row, by_claim: bool, context: Context
) -> dict[str, int]:
    found = {role: roles[role] for role in _AMOUNT_ROLES if role in roles}
    parts = found.pop("closed_part", [])[:2]
    if parts and "closed_count" not in found:
        found |= {
            role: [at] for role, at in zip(("closed_count", "closed_part"), parts, strict=False)
        }
    if {"incurred", "reported"} <= set(found) and "bulk" not in found:
        closed = [words(header[at]) for at in found.get("closed_count", [])]
        if closed == ["closed"] and "reported_count" not in found:
            found["reported_count"] = found.pop("reported")
            context.note("measure_inferred", "'Reported', beside 'Closed', was read as a count.")
        elif "carried" in found:
            del found["incurred"]
        else:
            found["reported"] += found.pop("incurred")
    if "grcode" in map(str.lower, header) and "incurred" in found and "carried" not in found:
        found["carried"] = found.pop("incurred")
    if set(found) & set(LOSSES):
        found.pop("value", None)
    if by_claim:
        for name in vocabulary.VOLUMES:
            found.pop(name, None)
        _check_case_movements(found, header, context)
    if not found:
        raise context.refusal("no column holds losses. Name one in data.columns.paid.")
    return {role: _only(role, positions, header, context) for role, positions in found.items()}


def _check_case_movements(found: Roles, header: Row, context: Context) -> None:
    """Beside a payment, a case reserve may be the change in it or what is left of it."""
    heading = header[found["case"][0]] if "case" in found else None
    if heading is None or context.settings.columns.case or context.settings.cumulative:
        return
    if {"reported", "incurred"} & set(found):
        del found["case"]
    elif vocabulary.stated_cumulative(heading) is not False and any(
        role_of(other) == "transaction_date" for other in header
    ):
        raise context.refusal(
            f"{quote(heading)} could be a balance or a movement. If it is the movement, name it in "
            'data.columns.case. To leave it out, set data.columns.case = "".'
        )


def _only(role: str, positions: list[int], header: Row, context: Context) -> int:
    """Of several columns for one measure: the plainest name, else net, else cumulative."""
    for prefer in (
        lambda heading: words(heading) == words(role) and role != "reported",
        lambda heading: not re.fullmatch(r"\w+ (a?lae|dcc)|(a?lae|dcc) \w+", words(heading)),
        lambda heading: "net" in words(heading).split(),
        lambda heading: vocabulary.stated_cumulative(heading) is True,
        lambda heading: vocabulary.stated_cumulative(heading) is not False,
    ):
        positions = [at for at in positions if prefer(header[at])] or positions
    if len(positions) > 1:
        key = {"incurred": "reported"}.get(role, role)
        raise context.refusal(
            f"{listing(header[at] for at in positions)} could each be {role}. "
            f"Name the right one in data.columns.{key}."
        )
    return positions[0]


def segment_positions(roles: Roles, header: Row, by_claim: bool, columns: Columns) -> list[int]:
    if "segment" in roles or columns.segment in ((), ("",)):
        return roles.get("segment", [])
    company = roles.get("company_code") or roles.get("company", [])
    divisions = (
        [] if by_claim else sorted(roles.get("division", []), key=lambda at: words(header[at]))
    )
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
