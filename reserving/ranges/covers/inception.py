"""A cover's inception, and the rate of interest then.

Freihaut and Vendetti (2009), Sections 3.2.3 and 3.2.5: a cover is tested on what was known at its
inception, at one risk-free rate for the duration of its net cash flows.
"""

from __future__ import annotations

from datetime import date, timedelta

from reserving.assumptions import Assumptions
from reserving.assumptions.dates import parse_span
from reserving.assumptions.sections.risk.covers import Cover
from reserving.core.errors import UsageError
from reserving.core.periods import month_end, month_number, month_start
from reserving.ranges.covers.outcomes import Untestable
from reserving.valuation.yield_curves import yield_curve


def inception_date(cover: Cover, valuation: date) -> date:
    """The day that the cover starts. A period, such as 2008Q1, stands for its first day."""
    if cover.inception is None:
        return valuation
    month, part = divmod(parse_span(cover.inception)[0], 1)
    return month_start(int(month)) + timedelta(days=round(part * month_end(int(month)).day))


def months_to_inception(cover: Cover, valuation: date) -> float:
    """The months from the valuation to inception. Its own date and the next are both 0."""
    if cover.inception is None or inception_date(cover, valuation) == valuation:
        return 0.0
    return parse_span(cover.inception)[0] - month_number(valuation) - 1


def interest_rate(cover: Cover, months: float, valuation: date, assumptions: Assumptions) -> float:
    """The stated rate, or else the yield curve's at a duration of so many months.

    Of curves by date, it is the latest that was known at both the inception and the valuation.
    """
    if not isinstance(cover.interest_rate, str):
        return cover.interest_rate
    settings, known = assumptions.shared.cashflows, min(inception_date(cover, valuation), valuation)
    days = [day for day in settings.curves if day <= known]
    if not settings.is_stated or (settings.curves and not days):
        raise Untestable(
            f"[cashflows] has no yield curve at {known} or before to match its duration on. Add "
            "one, or give a number as its interest_rate"
        )
    try:
        return float(
            yield_curve(settings, max(days, default=known), None, assumptions).rate(months)
        )
    except UsageError as error:
        raise Untestable(str(error).rstrip(".")) from None
