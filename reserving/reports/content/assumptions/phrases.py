"""One assumption in words. A key with no phrase of its own is spelt out from its name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from reserving.core.periods import parse_period
from reserving.reports.content.assumptions.in_force import parsed
from reserving.reports.content.wording import PeriodName, capital, series, words

_SUBJECTS = {
    "data": "Reading the data",
    "checks": "Checks on the data",
    "quarter_end": "Part-years",
    "development": "Development factors",
    "pool": "Peers",
    "benchmark": "Industry benchmark",
    "expected": "Expected losses",
    "joint": "Joint paid and reported model",
    "cashflows": "Discounting",
    "solvency_ii": "Solvency II",
    "ifrs17": "IFRS 17",
    "schedule_p": "Schedule P",
    "rollups": "Correlations",
    "covers": "Risk transfer test",
    "currency": "Exchange rates",
    "booked": "Booked by management",
    "claims": "Large losses",
    "mapping": "Reserving classes",
}
_PHRASES: dict[str, str | dict[Any, str]] = {
    r"data\.components": {True: "components and reinsurance are read as separate triangles"},
    r"development\.average": {
        "volume": "volume-weighted averages",
        "simple": "simple averages",
        "geometric": "geometric averages",
        "least_squares": "least-squares averages",
        "linear": "a straight line with an intercept",
        "median": "the median link ratio",
        "common_linear": "one straight line for all ages",
    },
    r"development\.periods": "the latest {value} link ratios",
    r"development\.credibility": {
        True: "weighed with peers by credibility",
        False: "each segment's own data alone",
    },
    r"development\.exclude_high_low": {
        True: "the highest and lowest link ratios are left out",
        False: "the highest and lowest link ratios are kept",
    },
    r"development\.exclude": "link ratios left out: {value}",
    r"development\.factors\.(\w+)\.(\d+)": "{0} factor of {value} from {1} months",
    r"development\.pattern\.(\w+)\.(\d+)": "{share} {0} by {1} months",
    r"development\.benchmark\.(\w+)\.(\d+)": "benchmark of {share} {0} by {1} months",
    r"development\.by_link\.(\w+)\.(\d+)(?:\.average)?": "{0} from {1} months: {value} average",
    r"development\.by_link\.(\w+)\.(\d+)\.periods": "{0} from {1} months: latest {value} ratios",
    r"development\.floor": "no factor below {value}",
    r"development\.smooth_from": "smoothed from {value} months",
    r"pool\.name": "peers are the pool named {value}",
    r"benchmark\.line": "the one for {value}",
    r"benchmark\.use": {True: "used at any age", False: "never used"},
    r"tail\.method": {
        "benchmark": "the industry benchmark's",
        "none": "no tail",
        "constant": "a stated factor",
        "guarded": "a tail that is not stated is fitted by the guarded rule",
        "carried": "implied by the carried ultimates",
    },
    r"tail\.(paid|reported)": "{0} tail factor of {value}",
    r"tail\.from_age": "from {value} months",
    r"tail\.origins": "a carried tail uses the oldest {value} {periods}",
    r"tail\.attachment_age": "the tail starts at {value} months",
    r"expected\.loss_ratio": "expected loss ratio of {share}",
    r"expected\.loss_cost": "expected losses of {value} for each unit of exposure",
    r"expected\.level_of": "at the rates and costs of {plain}",
    r"expected\.trends\.(.+)": "trend of {share} a year from {0}",
    r"expected\.rate_changes\.(.+)": "rates changed by {share} on {0}",
    r"expected\.reforms\.(.+)": "a reform multiplies losses by {value} from {0}",
    r"expected\.policy_months": "rate changes are earned over {value} months",
    r"inflation\.index\.(.+)": "index of {value} for {0}",
    r"inflation\.future_rate": "{share} a year in future",
    r"ratio\.to": "projected as a ratio to {value}",
    r"ratio\.ultimate": "ultimate ratio of {share}",
    r"ratio\.origins\.(.+)": "ultimate ratio of {share} for {0}",
    r"claims\.large_threshold": "a claim is large from {value}",
    r"claims\.large_threshold\.(.+)": "a claim in {0} is large from {value}",
    r"claims\.events": "catastrophe events: {value}",
    r"fast_close\.roll_forward": {True: "rolled forward from earlier data on expected emergence"},
    r"fast_close\.hold_ultimates": {True: "the prior valuation's ultimates are held"},
    r"expected\.trend": "trend of {share} a year",
    r"selection\.weights\.(.+)": "{weight} on {words}",
    r"selection\.by_age": "{value}",
    r"selection\.ultimate": "ultimate set at {value}",
    r"selection\.unpaid": "reserve set at {value}",
    r"selection\.ibnr": "IBNR set at {value}",
    r"selection\.loss_ratio": "loss ratio set at {share}",
    r"selection\.recovery_rate": "{share} is recovered",
    r"cashflows\.rate": "discounted at {share} a year",
    r"cashflows\.curve\.(\d+)": "{share} a year at {0} months",
    r"ranges\.model": "from the {value} model",
    r"rollups\.correlation": "{value} between any two segments",
    r"checks\.severity\.(.+)": "the check on {words} is set to {value}",
    r"\w+\.curves\.[^.]+\.([^.]+)\.(\d+)": "{0} {share} at {1} months",
    r"\w+\.curves\.[^.]+\.([^.]+)\.(\d+)[yY]": "{0} {share} at year {1}",
    r"(?:solvency_ii|ifrs17)\.cost_of_capital": "capital is charged {share} a year",
    r"(?:solvency_ii|ifrs17)\.cost_of_capital\.((?!beta).+)": "{words} {share}",
    r"solvency_ii\.segments\.(.+)": "{0} is in segment {plain}",
    r"currency\.reporting": "reported in {value}",
    r"currency\.rates\.[^.]+\.(.+)": "{0} at {value}",
    r"mapping\.(.+)\.into": "the class {0} is now {value}",
    r"mapping\.(.+)\.key": "the prior ultimate of {0} is shared by {value}",
    r"mapping\.(.+)\.shares\.(.+)": "{share} of {0} is now {1}",
    r"mapping\.(.+)": "the class {0} is now {value}",
    r"(?:treaties|adjustments|booked)": "{value}",
    r"ulae\.method": "{value} method",
    r"ulae\.ratio": "{share} of losses",
    r"allocation\.by": "IBNR is shared by {value}",
    r"allocation\.key": "in proportion to {value}",
}
"""By the key without its origin: a template, or a phrase for each value."""
_SHARES = re.compile(r"(^|_)(share|ratio|trend|tolerance|significance|stress|percentile|change)$")
_CHOICES = ("method", "kind", "model", "average", "curve", "key", "order", "ultimate", "premium")
"""Keys whose values are the product's own names, and not the user's text."""
_BY_ORIGIN = re.compile(r"^(?:(\w+)\.)?origins\.([^.]+)\.(.+)$")


@dataclass(frozen=True)
class Phrase:
    """`subject` is a heading, such as "Tail". `text` is a clause, to be listed with others."""

    subject: str
    text: str


def phrase(key: str, value: str, period: PeriodName, weight_total: float = 1.0) -> Phrase:
    """A row of the assumptions view in words. A weight is given as a share of `weight_total`."""
    key, origin = re.sub(r"\[\d+\]$", "", key), None
    if found := _BY_ORIGIN.match(key):
        key, origin = ".".join(filter(None, [found[1], found[3]])), found[2]
    section, _, rest = key.partition(".")
    subject = _SUBJECTS.get(section) or capital(words(section))
    if origin:
        subject += f", {_origin(origin, period)}"
    return Phrase(subject, _clause(key, rest, parsed(value), period, weight_total))


def _origin(text: str, period: PeriodName) -> str:
    """Such as "accident year 2007". A period of another length than an origin's stands alone."""
    try:
        is_year = len(parse_period(text)) == 12
    except ValueError:
        return text
    return f"{period.one} {text}" if is_year == period.one.endswith(" year") else text


def _clause(key: str, rest: str, value: Any, period: PeriodName, weight_total: float) -> str:
    name = key.rpartition(".")[2]
    if name == "reason":
        return "a note, with no change"
    for pattern, wording in _PHRASES.items():
        if not (found := re.fullmatch(pattern, key)):
            continue
        if isinstance(wording, str):
            is_number = isinstance(value, int | float)
            return wording.format(
                *found.groups(),
                value=_text("" if name in ("share", "ratio") else name, value, period),
                share=_share(value) if is_number else value,
                weight=_share(value / weight_total) if is_number else value,
                words=words(found.groups()[-1]) if found.groups() else "",
                plain=value,
                periods=period.many,
            )
        if isinstance(value, str | bool) and value in wording:
            return wording[value]
    label = ", ".join(_name(part, period) for part in rest.split(".") if part)
    return f"{label}: {_text(name, value, period)}" if label else _text(name, value, period)


def _name(part: str, period: PeriodName) -> str:
    return period.reword(words(part))


def _text(name: str, value: Any, period: PeriodName) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if "origin" in name or "year" in name or name in ("diagonal", "seed"):
            return str(value)
        return _share(value) if _SHARES.search(name) and abs(value) <= 10 else f"{value:,.10g}"
    if isinstance(value, list):
        return series([_text(name, item, period) for item in value]) if value else "none"
    if isinstance(value, dict):
        return _table(name, value, period)
    return words(str(value)) if name in _CHOICES else str(value)


def _table(name: str, table: dict[str, Any], period: PeriodName) -> str:
    """An item of a list, such as a treaty, with its name first if it has one."""
    if name == "weights" and (total := sum(table.values())):
        return series([f"{_share(w / total)} on {words(method)}" for method, w in table.items()])
    parts = []
    for key, value in table.items():
        text = _text(key, value, period)
        if key in ("kind", "weights", "measure"):
            parts.append(text)
        elif key in ("up_to_months", "age"):
            parts.append(f"{'from' if key == 'age' else 'up to'} {text} months")
        elif key == "reserving_class":
            parts.append(f"for {'all classes' if text == '*' else text}")
        elif key not in ("name", "valuation_date"):
            parts.append(f"{_name(key, period)} {text}")
    terms = ", ".join(parts)
    return f"{table['name']} ({terms})" if "name" in table else terms


def _share(value: float) -> str:
    return f"{100 * value:.4g}%"
