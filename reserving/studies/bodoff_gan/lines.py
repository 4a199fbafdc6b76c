"""Price lines: fitted to a user's bonds by peril and zone, and in the paper's pooled form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from reserving.studies.bodoff_gan.perils import (
    DIVERSIFYING,
    EARTHQUAKE,
    NON_PEAK,
    PEAK,
    WIND,
    Risk,
)
from reserving.studies.periods import months_in
from reserving.studies.regression import Regression, Unfittable, on_thin_fits, regress

ALL, POOLED, POOLED_MAJOR = "all", "pooled", "pooled_major_zones"


@dataclass(frozen=True)
class Line:
    """The risks that a price line is for. `model` is `all`, `peril`, `peril_and_zone`, or one of
    the pooled forms: `pooled_major_zones` (equation 4.2) and `pooled` (4.3)."""

    model: str
    peril: str = ALL
    zone: str = ALL
    period: str = ALL

    def regressors(self, risk: Risk, expected_loss: float) -> dict[str, float] | None:
        """What each parameter is multiplied by in a risk's spread, or None if it is not covered."""
        if self.model not in (POOLED, POOLED_MAJOR):
            covered = self.peril in (ALL, risk.peril) and self.zone in (ALL, risk.zone)
            return {"constant": 1.0, "loss_multiplier": expected_loss} if covered else None
        buckets = (PEAK, NON_PEAK, DIVERSIFYING) if self.model == POOLED else (PEAK, NON_PEAK)
        if risk.peril not in (WIND, EARTHQUAKE) or risk.bucket not in buckets:
            return None
        addition = {} if risk.bucket == NON_PEAK else {f"additional_{risk.bucket}": 1.0}
        return {"constant_all": 1.0, **addition, f"multiplier_{risk.peril}": expected_loss}


@dataclass(frozen=True)
class FittedLine:
    """A line's regression, and the `bonds` that it was fitted to."""

    line: Line
    regression: Regression
    bonds: pd.DataFrame

    def regressors(self, risk: Risk, expected_loss: float) -> dict[str, float] | None:
        """As the line's, but None too if no bond gave a parameter that the risk needs."""
        values = self.line.regressors(risk, expected_loss)
        if values and "constant_all" not in self.regression.names:
            values = _own_constant(values, risk)
        return values if values and set(values) <= set(self.regression.names) else None


def fit_lines(bonds: pd.DataFrame, periods: Sequence[str]) -> tuple[list[FittedLine], list[str]]:
    """Every line that the bonds can give, over all dates and in each period, and notes."""
    fitted, notes = [], []
    for period in dict.fromkeys([ALL, *periods]):
        issued = bonds if period == ALL else bonds[bonds["month"].isin(months_in(period))]
        lacking = []
        for line in _lines(issued, period):
            try:
                fitted.append(_fit(line, issued))
            except Unfittable as reason:
                if line.model == ALL:
                    notes.append(f"The line for {_dates(period)} {reason}.")
                    break
                named = [part for part in (line.zone, line.peril) if part != ALL]
                lacking.append(" ".join(named) or line.model)
        if lacking:
            notes.append(
                f"Too few different bonds for a line, over {_dates(period)}: {', '.join(lacking)}."
            )
    if (outside := ~_is_pooled(bonds)).any():
        notes.append(
            f"{outside.sum():,} of the {len(bonds):,} bonds are outside the pooled form, which "
            "takes only those on wind alone or earthquake alone, in a known zone or bucket. "
            "--bonds shows how each was read."
        )
    return fitted, notes + on_thin_fits(fit.regression for fit in fitted)


def coefficient_rows(fitted: Sequence[FittedLine]) -> pd.DataFrame:
    """A row for each parameter of each line."""
    rows = {tuple(vars(fit.line).values()): fit.regression.rows() for fit in fitted}
    keys = list(vars(fitted[0].line))
    return pd.concat(rows, names=keys).reset_index(keys).reset_index(drop=True)


def bond_rows(bonds: pd.DataFrame, fitted: Sequence[FittedLine]) -> pd.DataFrame:
    """Each bond beside its spread on the narrowest line, over all dates, that covers it."""
    order = [ALL, "peril", POOLED, "peril_and_zone"]
    rows = bonds.drop(columns="month", errors="ignore").assign(model="", fitted_spread=0.0)
    whole = [fit for fit in fitted if fit.line.period == ALL and fit.line.model in order]
    for fit in sorted(whole, key=lambda fit: order.index(fit.line.model)):
        values = [fit.regressors(*bond) or {} for bond in _risks_and_losses(fit.bonds)]
        rows.loc[fit.bonds.index, "fitted_spread"] = list(map(fit.regression.predict, values))
        rows.loc[fit.bonds.index, "model"] = fit.line.model
    rows["residual"] = rows["spread"] - rows["fitted_spread"]
    return rows[[*rows.columns.drop("described_as"), "described_as"]]


def _lines(bonds: pd.DataFrame, period: str) -> Iterator[Line]:
    yield Line(ALL, period=period)
    for peril, own in bonds[bonds["peril"] != ""].groupby("peril"):
        zones = sorted(set(own["zone"]))
        if len(zones) > 1 or zones == [""]:
            yield Line("peril", str(peril), period=period)
        yield from (Line("peril_and_zone", str(peril), zone, period) for zone in zones if zone)
    buckets = set(bonds["bucket"][_is_pooled(bonds)])
    if DIVERSIFYING in buckets and len(buckets) > 1:
        yield Line(POOLED_MAJOR, period=period)
    if buckets:
        yield Line(POOLED, period=period)


def _fit(line: Line, bonds: pd.DataFrame) -> FittedLine:
    described = dict(zip(bonds.index, _risks_and_losses(bonds), strict=True))
    rows = {at: values for at, bond in described.items() if (values := line.regressors(*bond))}
    used = bonds.loc[list(rows)]
    if line.model in (POOLED, POOLED_MAJOR) and NON_PEAK not in set(used["bucket"]):
        rows = {at: _own_constant(values, described[at][0]) for at, values in rows.items()}
    design = pd.DataFrame(list(rows.values()), index=used.index).fillna(0.0)
    if design.empty:
        raise Unfittable("has no bonds")
    names = sorted(design.columns, key=lambda n: ("constant" not in n, "multiplier" in n, n))
    return FittedLine(line, regress(used["spread"], design[names]), used)


def _own_constant(values: dict[str, float], risk: Risk) -> dict[str, float]:
    """With no bond in a non-peak zone there is no base to add to, so each bucket has a constant."""
    if "constant_all" not in values:
        return values
    slopes = {name: value for name, value in values.items() if name.startswith("multiplier")}
    return {f"constant_{risk.bucket}": 1.0, **slopes}


def _risks_and_losses(bonds: pd.DataFrame) -> Iterator[tuple[Risk, float]]:
    risks = map(Risk, bonds["peril"], bonds["zone"], bonds["bucket"])
    return zip(risks, bonds["expected_loss"], strict=True)


def _is_pooled(bonds: pd.DataFrame) -> pd.Series:
    return bonds["peril"].isin([WIND, EARTHQUAKE]) & (bonds["bucket"] != "")


def _dates(period: str) -> str:
    return "all dates" if period == ALL else period
