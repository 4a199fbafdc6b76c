"""A cover's benchmark premium, by equation (3.12).

    premium = aggregate limit x constant + loss multiplier x expected loss

`published.csv` holds the paper's coefficients, from its exhibits. Blanks in it were illegible.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from reserving.core.errors import UsageError
from reserving.studies.bodoff_gan.lines import FittedLine, Line
from reserving.studies.bodoff_gan.perils import Risk

CAVEAT = (
    "Bodoff and Gan's coefficients are for single-peril catastrophe bonds issued from 1998 to "
    "2008. They are not today's prices, nor those of other reinsurance."
)
_SOURCE = "Bodoff and Gan's catastrophe bonds, Exhibit {}"
_NO_REINSTATEMENT = "The premium is for one year and one limit, with no reinstatement."


@dataclass(frozen=True)
class Layer:
    """A cover to price. Its `limit` and its yearly `expected_loss` are amounts."""

    risk: Risk
    limit: float
    expected_loss: float

    @property
    def loss_on_line(self) -> float:
        return self.expected_loss / self.limit

    def row(self, line: Line, spread: float) -> dict[str, Any]:
        amounts = {"limit": self.limit, "expected_loss": self.expected_loss}
        return {**vars(line), **amounts, "spread": spread, "premium": spread * self.limit}


def published_rows() -> pd.DataFrame:
    """The paper's coefficients, with constants as shares of the limit."""
    rows = pd.read_csv(Path(__file__).with_name("published.csv"), dtype={"exhibit": "str"})
    return rows.assign(source=rows.pop("exhibit").map(_SOURCE.format))


def published_premiums(layer: Layer) -> tuple[pd.DataFrame, list[str]]:
    """The premium on each of the paper's lines that covers the risk, and notes.

    With no peril, it is given for every peril and zone. With no zone, for every zone of the peril.
    """
    rows = []
    for (source, *key), own in published_rows().groupby(
        ["source", "model", "peril", "zone", "period"], sort=False
    ):
        line, risk = Line(*key), layer.risk
        if line.model == "peril_and_zone":
            risk = Risk(risk.peril or line.peril, risk.zone or line.zone, risk.bucket)
        values = pd.Series(line.regressors(risk, layer.loss_on_line), dtype=float)
        terms = values * own.set_index("parameter")["estimate"].reindex(values.index)
        if len(terms) and terms.notna().all():
            rows.append({**layer.row(line, terms.sum()), "source": source})
    if not rows:
        raise UsageError(
            f"Bodoff and Gan have no line for {_name(layer.risk)}. Theirs are for wind or "
            "earthquake alone, in a zone such as USA, California, Europe, Japan or Mexico. Give "
            "such a --peril and --zone, or a file of your own bonds or quotes."
        )
    return pd.DataFrame(rows), [CAVEAT, _NO_REINSTATEMENT]


def fitted_premiums(
    layer: Layer, fitted: Sequence[FittedLine], source: str
) -> tuple[pd.DataFrame, list[str]]:
    """The premium on each fitted line that covers the risk, with its intervals, and notes.

    `lower_95` and `upper_95` bound the line. The `quote` bounds are for one more bond or quote.
    """
    rows, notes = [], [_NO_REINSTATEMENT]
    for fit in fitted:
        if values := fit.regressors(layer.risk, layer.loss_on_line):
            row = layer.row(fit.line, fit.regression.predict(values))
            for prefix, one_more in (("", False), ("quote_", True)):
                half = layer.limit * fit.regression.half_width(values, one_more)
                row[f"{prefix}lower_95"] = row["premium"] - half
                row[f"{prefix}upper_95"] = row["premium"] + half
            losses = fit.bonds["expected_loss"]
            row["extrapolated"] = not losses.min() <= layer.loss_on_line <= losses.max()
            rows.append({**row, "observations": len(losses), "source": source})
    if layer.risk.peril and {row["model"] for row in rows} == {"all"}:
        notes.append(f"{source} gives no line for {_name(layer.risk)}, so only all bonds are used.")
    if any(row["extrapolated"] for row in rows):
        notes.append("Where extrapolated is true, the expected loss is beyond those of the bonds.")
    return pd.DataFrame(rows), notes


def _name(risk: Risk) -> str:
    return " in ".join(filter(None, [risk.peril or "any peril", risk.zone]))
