"""A valuation's ledger as it was published, made ready to compare with another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.currency import CurrencySettings
from reserving.close.booking.rows import KEY, published_columns
from reserving.data.attributes import completed
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class Published:
    """A valuation's `ledger` rows, and its `ledger_sources` rows unless the ledger is plain."""

    ledger: pd.DataFrame
    sources: pd.DataFrame | None = None

    @classmethod
    def of(
        cls,
        ledger: pd.DataFrame | None,
        sources: pd.DataFrame | None,
        selections: Sequence[Selection],
        segments: pd.DataFrame | None = None,
    ) -> Published:
        """From what a version stored. One from before there were ledgers has its reserves as net.

        Give its `segments` if they have since been put under later names.
        """
        if segments is not None:
            segments = completed(segments)
        is_renamed = (
            segments is not None and (segments["segment"] != segments["reserving_class"]).any()
        )
        if ledger is not None and (sources is not None or not is_renamed):
            return cls(ledger, sources)
        reserves = _reserves(selections, segments)
        if ledger is None:
            ledger = _as_net(reserves)
        if is_renamed:
            rows = typed(ledger[KEY]).drop_duplicates()
            named = typed(reserves[["segment", "reserving_class", "origin", "component"]])
            sources = named.merge(rows).assign(gross_weight=np.nan, net_weight=1.0)
        return cls(ledger, sources)

    @property
    def reporting_currency(self) -> str | None:
        return next(iter(self.ledger["reporting_currency"].dropna()), None)

    def named_like(self, other: Published) -> Published:
        """Where a class names no currency, and the other ledger gives it just one, it is that."""
        if not self.ledger["currency"].isna().any() or other.ledger["currency"].isna().all():
            return self
        named = other.ledger[["reserving_class", "currency"]].drop_duplicates()
        only = named.drop_duplicates("reserving_class", keep=False).set_index("reserving_class")

        def filled(frame: pd.DataFrame) -> pd.DataFrame:
            known = frame["reserving_class"].map(only["currency"]).astype("str")
            return frame.assign(currency=frame["currency"].astype("str").fillna(known))

        return Published(
            filled(self.ledger), None if self.sources is None else filled(self.sources)
        )

    def restated(self, later: Published, settings: CurrencySettings | None, day: date) -> Published:
        """This ledger, of `day`, in a later one's reporting currency if it was in another or none.

        That needs the later assumptions to give the rates of that day. Otherwise it is unchanged.
        """
        if settings is None or self.reporting_currency == settings.reporting:
            return self
        named = self.named_like(later)
        ledger = named.ledger
        currencies = ledger["currency"].astype("str").fillna(settings.reporting)
        stated = {name: settings.rate(name, day) for name in currencies.unique()}
        rates = currencies.map(stated).astype(float)
        if (rates * ledger["exchange_rate"]).isna().any():
            return self
        amounts = ledger.filter(regex="^(gross|ceded|net)_").mul(
            rates / ledger["exchange_rate"], axis=0
        )
        labels = {"exchange_rate": rates, "reporting_currency": settings.reporting}
        return replace(named, ledger=ledger.assign(**amounts, **labels))


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Keys in one type, whether they come from the store or from a step."""
    types = {"origin": "datetime64[s]", "currency": "str"}
    return frame.astype({name: kind for name, kind in types.items() if name in frame})


def _reserves(selections: Sequence[Selection], segments: pd.DataFrame | None) -> pd.DataFrame:
    """Each segment's origins, with their amounts and the segment's attributes."""
    reserves = pd.concat(
        s.by_origin(
            paid=s.latest.loss["paid"], reported=s.latest.loss["reported"], ultimate=s.ultimate
        )
        for s in selections
    )
    if segments is not None:
        labels = segments[["segment", "reserving_class", "component", "currency"]]
        reserves = reserves.merge(labels.drop_duplicates("segment"), "left")
    return completed(reserves.reset_index(drop=True))


def _as_net(reserves: pd.DataFrame) -> pd.DataFrame:
    net, rates = reserves[["paid", "reported", "ultimate"]].to_numpy(float), np.ones(len(reserves))
    return reserves[KEY].assign(
        reporting_currency=pd.Series(dtype="str"),
        kind="projection",
        exchange_rate=rates,
        **published_columns("gross", net * np.nan, rates),
        **published_columns("ceded", net * np.nan, rates),
        **published_columns("net", net, rates),
    )
