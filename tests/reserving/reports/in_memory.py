"""A report's figures from reviews in memory, which is much quicker than publishing them."""

from datetime import datetime

import pandas as pd

from reserving.assumptions.listing import listing
from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.story.attention import attention
from reserving.reports.page.html import write_page
from reserving.reports.workbook.sheets import write_workbook
from warehouse.schema.tables import log_tables, result_tables, to_arrow

_RUN = {
    "version": 1,
    "published_at": datetime(2025, 1, 1),
    "prior_superseded": False,
    **dict.fromkeys(["approved_by", "release", "input_hash", "assumptions_hash", "code_hash"]),
}


def figures_of(*reviews, chosen=None):
    """The figures of the last review, measured from those before it."""
    by_id = {str(number): done for number, done in enumerate(reviews)}
    tables = {
        run_id: done.tables() | {"assumptions": listing(done.assumptions)}
        for run_id, done in by_id.items()
    }
    schema = result_tables() | log_tables()

    def read(view, run_id, segments):
        empty = pd.DataFrame(columns=[column.name for column in schema[view].columns])
        rows = to_arrow(schema[view], tables[run_id].get(view, empty))
        rows = rows.to_pandas(date_as_object=False)
        if segments is None or "segment" not in rows:
            return rows
        return rows[rows["segment"].isna() | rows["segment"].isin(segments)]

    run, *earlier = [
        _RUN | {"run_id": run_id, "valuation_date": done["cells"].valuation_date}
        for run_id, done in reversed(by_id.items())
    ]
    return Figures(ReportData(run, earlier, read, chosen, lambda n: by_id[n].assumptions))


def written(figures, folder):
    """The paths of the page and the workbook."""
    flagged = attention(figures)
    write_page(figures, flagged, folder / "report.html")
    write_workbook(figures, flagged, folder / "workbook.xlsx")
    return folder / "report.html", folder / "workbook.xlsx"
