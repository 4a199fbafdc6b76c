"""How the pack writes names, dates and shares."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from reserving.core.amounts import amount
from reserving.core.periods import month_start, origin_label

DRIVER_NAMES = {
    "exchange": ("Exchange", "exchange rates"),
    "restatement": ("Restated data", "restated data"),
    "experience": ("Experience", "losses emerging {side} expectation"),
    "method": ("Method weights", "method weights"),
    "premium": ("Premium", "changes in premium or exposure"),
    "pattern": ("Pattern", "development factors"),
    "tail": ("Tail", "tail factors"),
    "loss_ratio": ("Loss ratios", "expected loss ratios"),
    "recovery_rate": ("Recoveries", "recovery rates"),
    "override": ("Overrides", "overridden ultimates"),
    "new_origin": ("New accident years and exposure", "new accident years and exposure"),
    "dropped_origin": ("Dropped accident years", "accident years that left the data"),
    "reinsurance": ("Reinsurance", "reinsurance"),
    "adjustment": ("Adjustments", "adjustments"),
    "ulae": ("ULAE", "claims handling expenses"),
    "margin": ("Margin", "management's margin"),
    "residual": ("Unexplained", "an unexplained remainder"),
}
"""Each driver as a heading, and as part of a sentence. Neither says who or what moved it."""
BESIDE_DEVELOPMENT = ("new_origin", "dropped_origin", "exchange", "adjustment", "ulae", "margin")
"""The drivers that are not development of prior origins."""

_LENGTHS = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}
_ORIGIN_IN_PROSE = re.compile(
    r"(?<![\w.\[`'\"=/-])(?P<article>[Aa]n )?(?P<word>[Oo]rigin)(?: period)?(?P<plural>s|\(s\))?"
    r"(?![\w\]`\"=/-]|\.\w| =| column)"
)
_ORIGIN_AS_MONTH = re.compile(
    r"(^|origin |origin is |origin\(s\) before )([1-9]\d{3})-(0[1-9]|1[0-2])(?![\w-]|\.\w)"
)
TERMS = {
    "bf": "Bornhuetter-Ferguson",
    "benktander": "Benktander",
    "cape_cod": "Cape Cod",
    "munich": "Munich",
    "clark": "Clark",
    "ldf": "LDF",
    "mcclenahan": "McClenahan",
    "berquist_sherman": "Berquist-Sherman",
    "frequency_severity": "frequency-severity",
    "odp": "ODP",
    "merz_wuthrich": "Merz-W\N{LATIN SMALL LETTER U WITH DIAERESIS}thrich",
    "mack": "Mack",
    "blumsohn_laufer": "Blumsohn-Laufer",
    "weibull": "Weibull",
    "kittel": "Kittel",
    "ulae": "ULAE",
    "alae": "ALAE",
    "ibnr": "IBNR",
    "solvency_ii": "Solvency II",
}
"""How to write the parts of a warehouse name that are not plain lower-case words."""
_TERM = re.compile(rf"(?<![a-z])({'|'.join(TERMS)})(?![a-z])")


@dataclass(frozen=True)
class PeriodName:
    """What readers call an origin period, such as "accident year" or "policy quarter"."""

    one: str = "accident year"

    @classmethod
    def of(cls, segments: pd.DataFrame) -> PeriodName:
        """The name that fits all these rows of the segments view."""
        bases = sorted(set(segments["basis"].dropna())) or ["accident"]
        lengths = {_LENGTHS.get(months, "period") for months in segments["origin_months"].unique()}
        return cls(f"{' or '.join(bases)} {lengths.pop() if len(lengths) == 1 else 'period'}")

    @property
    def many(self) -> str:
        return f"{self.one}s"

    @property
    def heading(self) -> str:
        return capital(self.one)

    @property
    def year(self) -> str:
        """The name of a whole year of these periods."""
        return f"{self.one.rpartition(' ')[0]} year"

    @property
    def any(self) -> str:
        """Such as "an accident year"."""
        return f"{'an' if self.one[0] in 'aeiou' else 'a'} {self.one}"

    def driver_heading(self, driver: str) -> str:
        names = DRIVER_NAMES.get(driver)
        return names[0].replace("accident year", self.one) if names else capital(words(driver))

    def driver_phrase(self, driver: str, amount: float = 0.0) -> str:
        names, side = DRIVER_NAMES.get(driver), "above" if amount > 0 else "below"
        text = names[1].replace("accident year", self.one) if names else words(driver)
        return text.replace("{side}", side)

    def reword(self, message: str) -> str:
        """A finding with this name for the word "origin". Keys and quoted names are left alone."""

        def replace(found: re.Match[str]) -> str:
            text = (self.any if found["article"] else self.one) + (found["plural"] or "")
            return capital(text) if found[0][0].isupper() else text

        return _ORIGIN_IN_PROSE.sub(replace, message) if "rigin" in message else message


def in_driver_order(drivers: Iterable[str]) -> list[str]:
    """The drivers in the order of `DRIVER_NAMES`, then any others."""
    found = set(drivers)
    return [*(name for name in DRIVER_NAMES if name in found), *sorted(found - set(DRIVER_NAMES))]


def words(name: str) -> str:
    """A name of the warehouse or the settings, such as paid_cape_cod, as part of a sentence."""
    return _TERM.sub(lambda found: TERMS[found[0]], name).replace("_", " ")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def figure(value: float | None, decimals: int, signed: bool = False) -> str:
    """An amount with a true minus sign, and a dash where there is none."""
    return amount(value, decimals, signed).replace("-", "\N{MINUS SIGN}") or "\N{EN DASH}"


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    return f"{figure(100 * share, decimals, signed)}%" if math.isfinite(share) else "\N{EN DASH}"


def percentile(share: float) -> str:
    """Such as "at the 62nd percentile". The far ends are not given to a false precision."""
    if not 0.01 <= share <= 0.99:
        return "below the 1st percentile" if share < 0.01 else "above the 99th percentile"
    n = round(100 * share)
    suffix = "th" if 10 < n < 14 else {1: "st", 2: "nd", 3: "rd"}.get(n % 10, "th")
    return f"at the {n}{suffix} percentile"


def chance(share: float) -> str:
    """A percentile in a table, such as "62%" or ">99%"."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else percent(share, 0)


def paid_in_period(is_estimated: bool) -> str:
    """The name of a roll-forward's line of payments."""
    return "Paid in the period, with estimated payments" if is_estimated else "Paid in the period"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def count(number: int, noun: str) -> str:
    ending = "" if number == 1 else "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{ending}"


def series(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def origin_labels(rows: pd.DataFrame, origin_months: pd.Series) -> pd.Series:
    """The label of each row's origin, such as 1989 or 1989Q3, given each segment's length."""
    segment, names = pd.factorize(rows["segment"])
    lengths = origin_months.reindex(names).fillna(1).to_numpy(dtype=int)[segment]
    starts = rows["origin"].to_numpy().astype("datetime64[M]").astype(int)
    codes, kinds = pd.factorize(starts * 100 + lengths)
    labels = [origin_label(month_start(kind // 100), kind % 100) for kind in kinds.tolist()]
    return pd.Series(pd.array(labels, dtype="str")[codes], index=rows.index)


def with_origin_labels(message: str, origin_months: int) -> str:
    """A check's message with its origin as 1989 or 1989Q3, and not as the month that it starts."""

    def label(found: re.Match[str]) -> str:
        return found[1] + origin_label(date(int(found[2]), int(found[3]), 1), origin_months)

    return _ORIGIN_AS_MONTH.sub(label, message) if "-" in message else message
