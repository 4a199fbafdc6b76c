"""One segment as the page shows it: its development, its ultimates, and how its reserve moved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from reserveflow.workbench.edits import ALL_PERIODS
from reserveflow.workbench.engine import reserve_of, value_for
from reserveflow.workbench.snapshot import ALWAYS_SHOWN, Snapshot
from reserveflow.workbench.views.development import curve_ages, measure_view
from reserveflow.workbench.views.status import part_name
from reserving.assumptions import Settings
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.selecting.tail import TailMethod
from reserving.core.amounts import decimals_for
from reserving.core.arrays import Floats, divide, ignore_float_warnings
from reserving.core.periods import parse_period
from reserving.reports.content.wording import PeriodName, in_driver_order
from reserving.steps.explain.movement import drivers_of
from reserving.steps.graph import leading_to
from reserving.steps.review import Review
from reserving.valuation.prior import common
from reserving.valuation.selection import Selection


@ignore_float_warnings()
def triangle_view(now: Snapshot, segment: str, also: Collection[str] = ()) -> dict[str, Any]:
    """`also` names methods to show besides the usual ones and those with weight."""
    published, prior = now.earlier(segment)
    was_weighted = [n for n, w in published.weights.items() if w.any()] if published else []
    extra, review = {*ALWAYS_SHOWN, *also, *was_weighted}, now.shown(segment, also)
    selection: Selection = value_for(review, "selection", segment)
    settings, grid, present = (
        review.assumptions.for_segment(segment),
        selection.grid,
        selection.present[0],
    )
    attributes = now.segments.loc[segment]
    measures = [m for m in MEASURES if np.isfinite(selection.latest.loss[m]).any()]
    earlier = {"published": published, "prior": prior}
    development, ultimate = settings.development, selection.ultimate
    has_paid, edits = "paid" in measures, _bridge(published, selection, review)
    is_recovery = attributes["component"] == "salvage" and np.nansum(ultimate) > 0
    return {
        "segment": segment,
        "reserving_class": attributes["reserving_class"],
        "part": part_name(segment, attributes["reserving_class"]),
        "currency": attributes["currency"] if isinstance(attributes["currency"], str) else None,
        "decimals": now.baseline.overview.decimals
        if published is None
        else decimals_for(published.total(published.ultimate)),
        "sense": -1 if is_recovery != (attributes["reinsurance"] == "ceded") else 1,
        "origin_name": PeriodName.of(now.segments.loc[[segment]]).heading,
        "reserve_name": "Unpaid" if has_paid else "IBNR",
        "paid_name": "Paid since" if has_paid else "Reported since",
        "reserve": reserve_of(selection)[0],
        "since_published": edits | {"drivers": now.baseline.as_edits(edits["drivers"])},
        "since_prior": _bridge(prior, selection, review) if now.engine.prior else None,
        "ages": grid.ages,
        "curve_ages": curve_ages(grid),
        "measures": {
            measure: measure_view(review, segment, measure, earlier) for measure in measures
        },
        "averaging": {
            "average": development.average,
            "periods": None if development.periods == ALL_PERIODS else development.periods,
            "exclude_high_low": development.exclude_high_low,
            "credibility": development.credibility,
        },
        "own_assumptions": list(settings.origins),
        "tail_methods": get_args(TailMethod),
        "tail_method": "constant"
        if all(getattr(settings.tail, m) for m in measures)
        else settings.tail.method,
        "tail_from_age": settings.tail.from_age,
        "origins": _origins(selection, ultimate, settings, review, earlier),
        "estimates": {
            name: estimate[present]
            for name in selection.formulas
            if name in extra or np.any(selection.weights.get(name, 0.0))
            if np.isfinite(estimate := selection.estimate(name)[0]).any() or name in also
        },
        "warnings": _warnings(review, segment, now.baseline.overview.period),
    }


@ignore_float_warnings()
def methods_view(now: Snapshot, segment: str) -> dict[str, Any]:
    """The reserve by every method that has an answer. It is slower than an edit, so follows it."""
    with now.engine.turns.when_free():
        review = now.segment(segment, now.engine.inputs["methods"])
        selection: Selection = value_for(review, "selection", segment)
        estimates = {name: selection.estimate(name) for name in selection.formulas}
    return {
        "stamp": now.stamp,
        "methods": [
            {"name": name, "reserve": selection.total(estimate - selection.latest.paid_to_date)[0]}
            for name, estimate in estimates.items()
            if np.isfinite(estimate).any()
        ],
    }


def _bridge(then: Selection | None, now: Selection, review: Review) -> dict[str, Any]:
    """From an earlier reserve to this one: the review's own drivers, then what has been paid."""
    amounts: defaultdict[str, float] = defaultdict(float)
    is_new, start, paid = now.present[0].copy(), 0.0, 0.0
    if then is not None:
        is_gone, start = then.present[0].copy(), float(reserve_of(then)[0])
        for old, new in _on_common_origins(then, now):
            both = (old.present & new.present)[0]
            is_new &= ~np.isin(now.grid.origins, new.grid.origins[both])
            is_gone &= ~np.isin(then.grid.origins, old.grid.origins[both])
            paid += (new.latest.paid_to_date - old.latest.paid_to_date)[0, both].sum()
            cell = review["triangles"].cell
            for driver, where, amount in drivers_of(old, new, cell, review.assumptions):
                amounts[driver] += amount[where].sum()
        if is_gone.any():
            amounts["dropped_origin"] -= then.unpaid[0, is_gone].sum()
    if is_new.any():
        amounts["new_origin"] += now.ultimate[0, is_new].sum()
        paid += now.latest.paid_to_date[0, is_new].sum()
    drivers = [{"driver": driver, "amount": amounts[driver]} for driver in in_driver_order(amounts)]
    return {"reserve": start, "drivers": drivers, "paid": paid}


def _on_common_origins(then: Selection, now: Selection) -> list[tuple[Selection, Selection]]:
    """What `common` gives. Cutting every method's formulas is slow, so only those weighed are."""
    if then.grid == now.grid:
        return [(then, now)]
    weighed = {*then.weights, *now.weights}
    old, new = (
        replace(one, formulas={name: f for name, f in one.formulas.items() if name in weighed})
        for one in (then, now)
    )
    return list(common([old], [new]))


def _origins(
    selection: Selection,
    ultimate: Floats,
    settings: Settings,
    review: Review,
    earlier: dict[str, Selection | None],
) -> list[dict[str, Any]]:
    latest, grid, methods = selection.latest, selection.grid, review["methods"]
    premium = latest.premium * latest.earned
    columns = {
        "premium": premium,
        "paid": latest.loss["paid"],
        "reported": latest.loss["reported"],
        "ultimate": ultimate,
        "ibnr": ultimate - latest.loss["reported"],
        "loss_ratio": np.where(premium > 0, divide(ultimate, premium), np.nan),
        "expected_loss_ratio": expected_loss_ratio(selection),
        **{f"since_{name}": ultimate - _ultimates_of(s, selection) for name, s in earlier.items()},
    }
    rows = []
    for o in np.flatnonzero(selection.present[0]):
        own, expected = (
            _stated_for(int(grid.origins[o]), section.origins)
            for section in (settings.selection, settings.expected)
        )
        weights = {name: w[0, o] for name, w in selection.weights.items() if w[0, o] > 0}
        override = next((table.override[0] for table in own if table.override), None)
        rows.append(
            {
                **{name: values[0, o] for name, values in columns.items()},
                "label": grid.origin_labels[o],
                "weights": weights,
                "has_own_weights": any(table.weights for table in own),
                "has_own_loss_ratio": bool(expected),
                "uses_loss_ratio": any(
                    n in methods and methods[n].uses_stated_loss_ratio for n in weights
                ),
                "override": "ultimate" if override == "unpaid" else override,
                "reason": next((table.reason for table in own if table.reason), None),
            }
        )
    return rows


def _stated_for(origin: int, tables: dict[str, Any]) -> list[Any]:
    """The tables whose period covers an origin, the one that wins first."""
    periods = [period for period in reversed(tables) if origin in parse_period(period)]
    return [tables[period] for period in sorted(periods, key=lambda p: len(parse_period(p)))]


def expected_loss_ratio(selection: Selection) -> Floats:
    """The ratio that Bornhuetter-Ferguson uses. Unless it is stated, each measure has its own."""
    found = np.full(selection.present.shape, np.nan)
    premium = np.where(selection.latest.premium > 0, selection.latest.premium, np.nan)
    for measure in MEASURES:
        if (name := f"{measure}_bf") not in selection.formulas:
            continue
        expected = selection.by_part(lambda part, n=name: part.formulas[n][0].expected(part.latest))
        weight = selection.weights.get("paid_bf", 0.0) > selection.weights.get("reported_bf", 0.0)
        keep = np.isnan(expected) | (np.isfinite(found) & weight)
        found = np.where(keep, found, expected / premium)
    return found


def _ultimates_of(then: Selection | None, now: Selection) -> Floats:
    """An earlier selection's ultimates for today's origins."""
    found = np.full(now.present.shape, np.nan)
    if then is not None and then.grid.origin_months == now.grid.origin_months:
        _, old, new = np.intersect1d(then.grid.origins, now.grid.origins, return_indices=True)
        found[:, new] = np.where(then.present, then.ultimate, np.nan)[:, old]
    return found


def _warnings(review: Review, segment: str, period: PeriodName) -> list[str]:
    found = []
    for step in reversed(leading_to("selection")):
        if (rows := review.result(step).tables.get("findings")) is not None:
            columns = (rows[name].tolist() for name in ("segment", "severity", "message"))
            found += [
                m
                for s, severity, m in zip(*columns, strict=True)
                if s == segment and severity != "info"
            ]
    return [period.reword(message) for message in dict.fromkeys(found)]
