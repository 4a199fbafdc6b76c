"""The report's main charts of one segment, as Plotly figures.

None of the user's text goes into a chart, since Plotly reads markup.
"""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd
import plotly.graph_objects as go

from reserveflow.notebook.wide import labelled
from reserving.assumptions.section import MEASURES, suggestion
from reserving.core.errors import UsageError
from reserving.methods.registry import traits_of

View = Callable[[str], pd.DataFrame]
_NAVY, _GREY, _ADVERSE, _FAVOURABLE = "#17365d", "#5d6875", "#b23c2a", "#1d7580"
_BY_MEASURE = {"paid": "#2f66ad", "reported": "#d08c1d"}
_PERCENTILES = ("p5", "p10", "p25", "p50", "p75", "p90", "p95", "p99", "p99_5")
_AMOUNT = {"tickformat": ",~r"}
"""Never shortened to k or M, since the data may itself be in thousands."""
_SHARE = {"tickformat": ".0%", "rangemode": "tozero"}
_LABELS = {"type": "category"}


def draw(name: str, view: View, segment: pd.Series) -> go.Figure:
    """The chart of this name, from the rows that `view` gives for a segment."""
    if name not in _CHARTS:
        raise UsageError(f"There is no chart {name!r}. {suggestion(name, _CHARTS)}")

    def own(view_name: str) -> pd.DataFrame:
        rows = view(view_name)
        return rows[rows["segment"] == segment["segment"]]

    figure = _CHARTS[name](own, segment)
    return figure.update_layout(template="plotly_white", font_color=_GREY, margin={"t": 60})


def _figure(title: str, traces: list[object], x: dict, y: dict) -> go.Figure:
    return go.Figure(traces, {"title": title, "xaxis": x, "yaxis": y})


def _reserve(view: View) -> pd.Series:
    """Unpaid losses by origin or, where paid losses are not given, IBNR."""
    rows = view("reserves").set_index("origin")
    return rows["unpaid"].fillna(rows["ibnr"])


def _reserves(view: View, segment: pd.Series) -> go.Figure:
    reserve = _reserve(view)
    bars = go.Bar(x=labelled(reserve.index, segment), y=reserve.tolist(), marker_color=_NAVY)
    return _figure(f"Reserve by {segment['basis']} period", [bars], _LABELS, _AMOUNT)


def _development(view: View, segment: pd.Series) -> go.Figure:
    ultimates = view("reserves").set_index("origin")["ultimate"]
    cells, traces = view("triangles"), list[object]()
    for measure in MEASURES:
        known = cells[cells[measure].notna() & (cells["origin"].map(ultimates) > 0)]
        for number, (origin, rows) in enumerate(known.groupby("origin")):
            line = go.Scatter(
                x=rows["age_months"].tolist(),
                y=(rows[measure] / ultimates[origin]).tolist(),
                name=measure.capitalize(),
                hovertext=labelled(rows["origin"], segment),
                legendgroup=measure,
                showlegend=number == 0,
                mode="lines+markers",
                line={"color": _BY_MEASURE[measure], "width": 1},
                marker={"size": [0] * (len(rows) - 1) + [7], "line_width": 0},
            )
            traces.append(line)
    title = "Losses as a share of the selected ultimate"
    return _figure(title, traces, {"title": "Age in months"}, _SHARE)


def _methods(view: View, segment: pd.Series) -> go.Figure:
    reserve = _reserve(view).sum()
    to_date = view("reserves")["ultimate"].sum() - reserve
    totals = view("estimate_totals").dropna(subset="ultimate")
    totals = totals[[traits_of(name).projects for name in totals["method"]]]
    dots = go.Scatter(
        x=(totals["ultimate"] - to_date).tolist(),
        y=[name.replace("_", " ") for name in totals["method"]],
        mode="markers",
        marker={
            "size": 9,
            "color": [_BY_MEASURE.get(traits_of(n).measure or "", _GREY) for n in totals["method"]],
        },
    )
    figure = _figure("Reserve by method", [dots], _AMOUNT, {"autorange": "reversed", "dtick": 1})
    return _marked(figure, reserve).update_layout(height=160 + 20 * len(totals))


def _range(view: View, segment: pd.Series) -> go.Figure:
    chosen = view("ranges").query("is_chosen == True and horizon == 'ultimate'").dropna(subset="p5")
    if chosen.empty:
        raise UsageError("The chosen model gives this segment no range. Its .findings say why.")
    line = go.Scatter(
        x=chosen.iloc[0][list(_PERCENTILES)].tolist(),
        y=[float(name[1:].replace("_", ".")) / 100 for name in _PERCENTILES],
        line_color=_BY_MEASURE["paid"],
        fill="tozeroy",
    )
    figure = _figure("The chance that a reserve of each size is enough", [line], _AMOUNT, _SHARE)
    return _marked(figure, _reserve(view).sum())


def _cashflows(view: View, segment: pd.Series) -> go.Figure:
    rows = view("cashflows")
    by_year = rows.groupby(rows["period_end"].dt.year)["amount"].sum()
    bars = go.Bar(x=by_year.index.tolist(), y=by_year.tolist(), marker_color=_NAVY)
    return _figure("Expected payments by year", [bars], _LABELS, _AMOUNT)


def _movement(view: View, segment: pd.Series) -> go.Figure:
    rows = view("movements")
    if rows.empty:
        raise UsageError("There is nothing to compare with. Give estimate a prior, or use what_if.")
    drivers = rows.groupby("driver", sort=False)["amount"].sum()
    drivers = drivers[drivers != 0]
    steps = go.Waterfall(
        x=[*(name.replace("_", " ").capitalize() for name in drivers.index), "Total"],
        y=[*drivers, drivers.sum()],
        measure=["relative"] * len(drivers) + ["total"],
        increasing_marker_color=_ADVERSE,
        decreasing_marker_color=_FAVOURABLE,
        totals_marker_color=_NAVY,
    )
    return _figure("Change in ultimate losses, by driver", [steps], _LABELS, _AMOUNT)


def _marked(figure: go.Figure, reserve: float) -> go.Figure:
    style = {"line_dash": "dash", "line_color": _NAVY, "annotation_position": "top"}
    return figure.add_vline(reserve, annotation_text="Selected", **style)


_CHARTS = {
    "reserves": _reserves,
    "development": _development,
    "methods": _methods,
    "range": _range,
    "cashflows": _cashflows,
    "movement": _movement,
}
