"""Adding gross, ceded and net amounts, some of which may be known only net."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

BASES = ["gross", "ceded", "net"]


@dataclass(frozen=True)
class Line:
    """A line of an exhibit, with its gross, ceded and net amounts."""

    name: str
    amounts: pd.Series
    is_total: bool = False


def added(rows: pd.DataFrame) -> pd.Series:
    """The totals of the gross, ceded and net columns.

    Gross and ceded are missing if any row is known only net: a part must not pass for the whole.
    """
    return rows[BASES].sum().mask(_only_net(rows).any())


def added_by(rows: pd.DataFrame, keys: pd.Series) -> pd.DataFrame:
    """The totals of `added`, for each value of the keys."""
    sums = rows[BASES].groupby(keys, sort=False).sum()
    return sums.mask(_only_net(rows).groupby(keys, sort=False).any())


def _only_net(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[BASES].isna().mul(rows["net"].notna(), axis=0).astype(bool)
