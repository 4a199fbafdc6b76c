"""Amount columns whose headings name a component or reinsurance, such as `Gross Paid ALAE`."""

from __future__ import annotations

from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.data.attributes import LOSS
from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Row
from reserving.readers.interpretation.components.wording import Part, part_in
from reserving.readers.layouts.long.amount_columns import AMOUNT_ROLES, Roles
from reserving.readers.values.vocabulary import LOSSES, role_of, words

_RECOVERIES = ("salvage", "subrogation")


def plain_header(header: Row, settings: DataSettings) -> Row:
    """The header with only the measure left in each amount's heading, if components are read."""
    if not settings.components:
        return header
    stated = settings.columns.model_dump(exclude={"reason"}, exclude_none=True).values()
    mapped = {words(n) for names in stated for n in ([names] if isinstance(names, str) else names)}
    parts = {
        at: part
        for at, heading in enumerate(header)
        if (part := part_in(heading, settings.component_names)).is_said
        and role_of(heading) in (None, *AMOUNT_ROLES)
        and words(heading) not in mapped
    }
    plain = list(header)
    for at, part in parts.items():
        if role_of(part.rest) in AMOUNT_ROLES:
            plain[at] = part.rest
    measures = {role for heading in plain if (role := role_of(heading)) in LOSSES}
    for at, part in parts.items():
        bare = not words(part.rest) or role_of(part.rest) == "value"
        if bare and part.component in _RECOVERIES and measures:
            plain[at] = "paid"
        elif bare:
            # `ALAE` beside `Paid` is paid too. Beside paid and reported, it could be either.
            plain[at] = next(iter(measures)) if len(measures) == 1 else "amount"
    return plain


def roles_by_triangle(roles: Roles, header: Row, context: Context) -> list[Roles]:
    """The amount columns of each triangle that the headings name."""
    amounts = {role: found for role, found in roles.items() if role in AMOUNT_ROLES}
    if not context.settings.components:
        return [amounts]
    if set(amounts) & set(LOSSES):
        amounts.pop("value", None)
    own = context.settings.component_names
    parts = {at: part_in(header[at], own) for found in amounts.values() for at in found}
    groups: dict[tuple[str, str | None], Roles] = {}
    for role, found in amounts.items():
        for at in _without_totals(found, parts, header, context) if role in LOSSES else found:
            side = {"premium_direct": "gross", "premium_ceded": "ceded"}.get(role)
            key = (parts[at].component or LOSS, side or parts[at].reinsurance)
            groups.setdefault(key, {}).setdefault(role, []).append(at)
    return sorted(groups.values(), key=lambda group: not set(group) & {*LOSSES, "value"})


def _without_totals(
    positions: list[int], parts: dict[int, Part], header: Row, context: Context
) -> list[int]:
    """One measure's columns, less any that is the sum of components that have their own."""
    kept = []
    for at in positions:
        part = parts[at]
        alike = [o for o in positions if o != at and parts[o].reinsurance == part.reinsurance]
        apart = [o for o in alike if parts[o].component not in (None, LOSS, *_RECOVERIES)]
        is_sum = part.with_expenses or "total" in words(header[at]).split()
        if not (is_sum and apart and part.component in (None, LOSS)):
            kept.append(at)
        elif len(apart) < 2 and not any(parts[o].component in (None, LOSS) for o in alike):
            if "total" in words(header[apart[0]]).split() and not part.with_expenses:
                kept.append(at)  # `Total paid loss` and `Total paid ALAE` are each to date.
                continue
            raise context.refusal(
                f"{quote(header[at])} seems to include {quote(header[apart[0]])}, which would be "
                "counted twice. Give the losses alone in a column headed so, or remove one of them."
            )
    return kept
