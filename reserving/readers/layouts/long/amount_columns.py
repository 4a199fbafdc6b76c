"""Which column of a long table holds each measure."""

from __future__ import annotations

import re

from reserving.readers.base.context import Context, listing, quote
from reserving.readers.base.sheets import Row
from reserving.readers.interpretation.components.unread import ADVICE
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.values import vocabulary
from reserving.readers.values.vocabulary import AMOUNTS, LOSSES, role_of, words

Roles = dict[str, list[int]]
AMOUNT_ROLES = (*AMOUNTS, "closed_part", "value")


def amount_positions(roles: Roles, header: Row, by_claim: bool, context: Context) -> dict[str, int]:
    """The position of the one column that is read for each measure."""
    found = {role: roles[role] for role in AMOUNT_ROLES if role in roles}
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
    if by_claim and not context.settings.columns.open_count:
        found.pop("open_count", None)
    if not by_claim:
        _check_ibnr(found, header, context)
    if set(found) & set(LOSSES):
        found.pop("value", None)
    if by_claim:
        _check_case_movements(found, header, context)
    for name in vocabulary.VOLUMES if by_claim else ():
        if len(found.get(name, ())) > 1:
            del found[name]
    if not found:
        raise context.refusal("no column holds losses. Name one in data.columns.paid.")
    return {role: _only(role, positions, header, context) for role, positions in found.items()}


def _check_ibnr(found: Roles, header: Row, context: Context) -> None:
    """Settle or warn of an "incurred" column that may include the IBNR beside it."""
    ibnr = next((heading for heading in header if "ibnr" in words(heading).split()), None)
    if ibnr is None or "incurred" not in found or {"bulk", "carried"} & set(found):
        return
    pair = f"{quote(header[found['incurred'][0]])} may include {quote(ibnr)}"
    if {"paid", "case"} <= set(found):
        del found["incurred"]
        context.note("measure_inferred", f"Reported losses are paid plus case, as {pair}.")
    elif context.settings.measure != "carried":
        message = (
            f"{pair}, but was taken not to. If it does, name the IBNR in data.columns.bulk; if "
            "not, name the incurred losses in data.columns.reported."
        )
        context.note("measure_inferred", message, severity="warning")


def _check_case_movements(found: Roles, header: Row, context: Context) -> None:
    """Refuse a case reserve beside payments that could be a balance or a movement."""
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
        fix = f"Name the right one in data.columns.{key}."
        parts = [part_in(header[at]) for at in positions]
        if len({(part.component, part.reinsurance) for part in parts}) > 1:
            fix = f"{ADVICE} To read only one, name it in data.columns.{key}."
        raise context.refusal(
            f"{listing(header[at] for at in positions)} could each be {role}. {fix}"
        )
    return positions[0]
