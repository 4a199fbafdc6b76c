"""Writing the sheets of whichever returns were made."""

from __future__ import annotations

from reserving.reports.content.figures import Figures
from reserving.reports.content.returns import returns_made
from reserving.reports.workbook.returns.ifrs17 import write_ifrs17
from reserving.reports.workbook.returns.schedule_p import write_schedule_p
from reserving.reports.workbook.returns.solvency_ii import write_cost_of_capital, write_solvency_ii
from reserving.reports.workbook.returns.us_gaap import write_us_gaap
from reserving.reports.workbook.spreadsheet import Spreadsheet

_WRITERS = {
    "solvency_ii": write_solvency_ii,
    "ifrs17": write_ifrs17,
    "schedule_p": write_schedule_p,
    "us_gaap": write_us_gaap,
}


def write_returns(book: Spreadsheet, figures: Figures) -> None:
    made = returns_made(figures.report_data)
    for name in made:
        _WRITERS[name](book, figures.report_data)
    if {"solvency_ii", "ifrs17"} & set(made):
        write_cost_of_capital(book, figures.report_data)
