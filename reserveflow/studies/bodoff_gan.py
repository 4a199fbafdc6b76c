"""Bodoff and Gan's study: which table the options ask for, and the cover that they describe."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from reserveflow.api import sql
from reserving.core.errors import DataRefused, UsageError
from reserving.readers.base.context import listing
from reserving.studies.bodoff_gan.bonds import read_bonds
from reserving.studies.bodoff_gan.lines import bond_rows, coefficient_rows, fit_lines
from reserving.studies.bodoff_gan.perils import classify
from reserving.studies.bodoff_gan.premium import (
    CAVEAT,
    Layer,
    fitted_premiums,
    published_premiums,
    published_rows,
)

_EQUATION = "spread = constant + multiplier x expected loss, as shares of the limit: 0.03 is 3%."


def bond_study(
    file: Path | None, periods: Sequence[str], each_bond: bool, layer: Layer | None
) -> tuple[pd.DataFrame, list[str]]:
    """The coefficients, each bond's fit or the layer's premium, and notes."""
    if each_bond and layer:
        raise UsageError(
            "--bonds lists the bonds, and does not price a cover. Ask for one of them."
        )
    if file is None:
        if periods or each_bond:
            raise UsageError("--period and --bonds are for a file of bonds. Give its name.")
        return published_premiums(layer) if layer else (published_rows(), [_EQUATION, CAVEAT])
    bonds, notes = read_bonds(file, dated=bool(periods))
    fitted, on_lines = fit_lines(bonds, periods)
    if not fitted:
        raise DataRefused(f"{file}: {on_lines[0]} Add bonds with different expected losses.")
    if layer:
        rows, on_premium = fitted_premiums(layer, fitted, file.name)
        return rows, [*notes, *on_premium]
    rows = bond_rows(bonds, fitted) if each_bond else coefficient_rows(fitted)
    return rows, [_EQUATION, *notes, *on_lines]


def layer_to_price(
    peril: str, zone: str, limit: str | None, loss: str | None, cover: str | None, project: Path
) -> Layer | None:
    """The cover that the options describe, or None if they describe none."""
    if cover is not None:
        if limit or loss:
            raise UsageError(
                "--cover has its own limit and expected loss. Leave those options out."
            )
        return Layer(classify(peril, zone), *_tested_cover(cover, project))
    if not (limit or loss or peril or zone):
        return None
    if not (limit and loss):
        raise UsageError("To price a cover, give both --limit and --expected-loss, or --cover.")
    most, is_share = _amount("--limit", limit), loss.strip().endswith("%")
    expected = _amount("--expected-loss", loss.strip().removesuffix("%"))
    if is_share:
        expected *= most / 100
    elif expected < 1 and most >= 100:
        raise UsageError(
            f"--expected-loss {loss} could be an amount or a share of the limit. Write a share "
            "with its sign, such as 2%."
        )
    if expected > most:
        raise UsageError(f"--expected-loss {loss} is more than --limit {limit}. Correct one.")
    return Layer(classify(peril, zone), most, expected)


def _amount(option: str, text: str) -> float:
    is_number = re.fullmatch(r"(\d+|[1-9]\d{0,2}([,_]\d{3})+)?(\.\d+)?([eE]\d+)?", text.strip())
    try:
        amount = float(text.replace(",", "")) if is_number else 0.0
    except ValueError:
        amount = 0.0
    if not 0 < amount < math.inf:
        raise UsageError(f"{option} {text}: give a number above zero, such as 2500000 or 2.5.")
    return amount


def _tested_cover(name: str, project: Path) -> tuple[float, float]:
    """The aggregate limit and the expected loss of one of the latest valuation's covers."""
    latest = "valuation_date = (SELECT max(valuation_date) FROM reserves)"
    covers = sql(f"FROM risk_transfer WHERE {latest}", project=project).set_index("cover")
    if name not in covers.index:
        known = listing(covers.index) or "none: add one under [covers] and run the review"
        raise UsageError(f"The latest valuation has no cover named {name!r}. It has {known}.")
    limit, loss = covers.loc[name, ["aggregate_limit", "ceded_mean"]]
    if pd.isna(loss):
        raise UsageError(f"covers.{name} could not be tested. The findings view says why.")
    if pd.isna(limit):
        raise UsageError(f"covers.{name} has no aggregate limit. Give it one, and run it again.")
    return float(limit), float(loss)
