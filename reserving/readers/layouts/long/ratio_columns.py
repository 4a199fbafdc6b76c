"""Columns of loss ratios, in a long table that has premium but no amounts of losses."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from reserving.core.arrays import Ints
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column, Labels, Row
from reserving.readers.layouts.long.amount_columns import Roles
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.ratios import amounts_from_ratios, names_loss_ratios
from reserving.readers.values.vocabulary import LOSSES, measure_in


def ratio_roles(header: Row, roles: Roles) -> Roles:
    """The columns of loss ratios by measure, if they are the table's only way to its losses."""
    found: Roles = {}
    if len(_premiums(roles)) == 1 and not set(roles) & {*LOSSES, "value"}:
        for at, heading in enumerate(header):
            if names_loss_ratios(heading):
                measure = measure_in(heading)
                found.setdefault(measure if measure and measure in LOSSES else "value", []).append(
                    at
                )
    return found


def times_premium(
    ratios: Column,
    columns: Mapping[int, Column],
    roles: Roles,
    origins: Labels,
    rows: Ints,
    context: Context,
) -> Column:
    """A column of loss ratios as amounts, each multiplied by the premium on its row."""
    [at] = _premiums(roles)
    premiums = read_amounts({"premium": columns[at]}, rows, context)["premium"]
    labels = ratios.labels()
    texts = [labels.texts[code] for code in labels.codes]
    amounts = amounts_from_ratios(texts, premiums, origins.codes, rows, context)
    return Column(ratios.heading, [pa.array(amounts, mask=np.isnan(amounts))])


def _premiums(roles: Roles) -> list[int]:
    return [*roles.get("premium", []), *roles.get("premium_direct", [])]
