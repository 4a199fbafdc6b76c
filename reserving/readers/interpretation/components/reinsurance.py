"""Gross and net of reinsurance, which are neither added up nor compared."""

from __future__ import annotations

from collections.abc import Sequence

from reserving.readers.base.context import Reading
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import LOSSES, reinsurance_basis


def stated_bases(table: Table) -> dict[str, str]:
    """What each amount's heading, or else the table's captions, say that it is."""
    bases = {"premium": "net"} if "premium_ceded" in table.amounts else {}
    for name, column in table.amounts.items():
        said = map(reinsurance_basis, [column.heading, *table.captions])
        if name in (*LOSSES, "premium") and (basis := next(filter(None, said), None)):
            bases[name] = basis
    return bases


def note_mixed_bases(readings: Sequence[Reading]) -> None:
    """Warn of gross paid beside net reported losses, or gross losses beside net premium."""
    segments = {
        basis: {
            segment
            for reading in readings
            if basis in reading.reinsurance.values()
            for segment in reading.rows["segment"].unique()
        }
        for basis in ("gross", "net")
    }
    both = list(segments["gross"] & segments["net"])
    for reading in readings:
        gross = [n for n, basis in reading.reinsurance.items() if basis == "gross" and n in LOSSES]
        if gross and reading.rows["segment"].isin(both).any():
            message = (
                f"The {gross[0]} losses are gross, but other losses or the premium are net. "
                "Choose one basis with data.columns or data.sheets, or read both with "
                "data.components = true."
            )
            reading.context.note("gross_and_net", message, severity="warning")
