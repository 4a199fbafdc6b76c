"""The workbook's sheet of development factors."""

from __future__ import annotations

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import origin_labels
from reserving.reports.workbook.spreadsheet import HEADER_ROW, Column, Spreadsheet, columns_of

_PATTERN_AGES = 20_000
_AVERAGED_AGES = 1_500
"""Past these sizes the sheet is too slow to write and to read, and says what it leaves out."""

_KEYS = ["segment", "measure", "age_months"]


def write_factors(book: Spreadsheet, figures: Figures) -> None:
    ages, view = figures.sizes.age_counts, figures.report_data.view
    shown = figures.sizes.largest(ages, _PATTERN_AGES)
    note = f"By the age in months that a factor starts from. {figures.sizes.left_out(shown)}"
    lines: dict[str, pd.Series] = {}
    if ages.sum() <= _AVERAGED_AGES:
        averages = view("link_averages").set_index(_KEYS).drop(columns="selected")
        lines = {name.replace("_", " ").capitalize(): averages[name] for name in averages.columns}
    else:
        note += " The averages are in the report, and in the link_averages view."

    by_origin = view("origin_factors", shown).sort_values("origin", kind="stable")
    labels = origin_labels(by_origin, figures.origin_months)
    patterns = {"": view("factors", shown)}
    patterns |= {f" for {label}": own for label, own in by_origin.groupby(labels, sort=False)}
    tails = {}
    for whose, pattern in patterns.items():
        own = pattern.set_index(_KEYS)
        lines[f"Selected{whose}"] = own["factor"].where(~own["is_tail"])
        lines[f"Plus an amount{whose}"] = own["intercept"].where(own["intercept"] != 0)
        lines[f"To ultimate{whose}"] = own["cdf"]
        tails[f"Selected{whose}"] = own.loc[own["is_tail"], "factor"].droplevel("age_months")
    if len(benchmark := view("benchmarks", shown).set_index(_KEYS)):
        lines["Industry benchmark"] = benchmark["factor"].where(~benchmark["is_tail"])
        lines["Benchmark to ultimate"] = benchmark["cdf"]
        at_end = benchmark.loc[benchmark["is_tail"], "factor"]
        tails["Industry benchmark"] = at_end.droplevel("age_months")
        note += " Benchmarks are from the CAS Loss Reserve Database (Meyers and Shi)."

    wide = pd.concat(lines, names=["row"]).dropna().unstack("age_months").sort_index(axis=1)
    # A triangle of one age has a tail and no links.
    beyond = pd.concat(tails, names=["row"]).dropna()
    rows = wide.join(beyond.rename("tail"), how="outer").reset_index()
    rows = rows.assign(place=rows["row"].map(list(lines).index))
    rows = rows.sort_values(["segment", "measure", "place"])
    columns = [
        Column("Segment", rows["segment"]),
        Column("Measure", rows["measure"]),
        Column("Factor", rows["row"]),
        *columns_of(rows[wide.columns], "factor"),
        Column("Tail", rows["tail"], "factor"),
    ]
    sheet = book.table("Factors", "Development factors", note, columns, frozen=3)
    look = book.book.add_format({"bold": True, "bg_color": "#E6ECF5"})
    criteria = f'=LEFT($C{HEADER_ROW + 2},8)="Selected"'
    rule = {"type": "formula", "criteria": criteria, "format": look}
    sheet.conditional_format(HEADER_ROW + 1, 0, HEADER_ROW + 1 + len(rows), len(columns) - 1, rule)
