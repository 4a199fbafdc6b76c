"""Staging: the cells of every file brought together in DuckDB, as known at a valuation date."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import duckdb
import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.cells import AMOUNTS, Cells, Source
from reserving.errors import DataNotReady
from reserving.findings import combine
from reserving.results import Result


def ingest(
    sources: Sequence[Source], as_of: date | None, assumptions: Assumptions
) -> Result[Cells]:
    """The data as known at `as_of`, which defaults to its latest date."""
    staged = pd.concat([_read(source) for source in sources], ignore_index=True)
    staged["file_date"] = staged.groupby("file")["valuation_date"].transform("max")
    day = as_of or staged["valuation_date"].max().date()
    with duckdb.connect() as database:
        database.register("staged", staged)
        cells = database.execute(
            """FROM staged WHERE valuation_date <= $day
            QUALIFY row_number() OVER (PARTITION BY segment, origin, age_months
                ORDER BY file_date > $day, abs(file_date::DATE - $day)) = 1
            ORDER BY segment, origin, age_months""",
            {"day": day},
        ).df()
    if not (cells["valuation_date"] == pd.Timestamp(day)).any():
        raise DataNotReady(f"The data has nothing valued at {day}.")
    segments = cells.drop_duplicates("segment")[["segment", "company", "line"]]
    segments = segments.astype("str").assign(origin_months=12, basis="accident")
    columns = ["segment", "origin", "age_months", "valuation_date", *AMOUNTS, "file", "row"]
    data = Cells(day, cells[columns], segments.reset_index(drop=True))
    return Result(data, {"findings": combine([])}, data.content_hash())


def all_cells(sources: Sequence[Source], assumptions: Assumptions) -> pd.DataFrame:
    """Every cell, however late: what a backtest is scored against."""
    return ingest(sources, None, assumptions).value.cells


def _read(source: Source) -> pd.DataFrame:
    read = pd.read_parquet if source.name.endswith(".parquet") else pd.read_csv
    table = read(source.path)
    if "GRCODE" in table:
        carried = table["IncurLoss" if "IncurLoss" in table else "IncurredLosses"]
        table = table.assign(
            segment=table["GRCODE"].astype("str") + "/" + table["LOB"],
            company=table["GRNAME"],
            line=table["LOB"],
            origin=table["AccidentYear"],
            age_months=table["DevelopmentLag"] * 12,
            paid=table["CumPaidLoss"],
            carried=carried,
            reported=carried - table["BulkLoss"],
            premium=table["EarnedPremNet"],
        )
    origin = pd.to_datetime(table["origin"].astype("str")).to_numpy().astype("datetime64[M]")
    if "age_months" in table:
        after = origin + table["age_months"].to_numpy().astype("timedelta64[M]")
    else:
        after = pd.to_datetime(table["valuation_date"]).to_numpy().astype("datetime64[M]")
        after += np.timedelta64(1, "M")
    cells = table.reindex(columns=list(AMOUNTS)).astype("float64")
    return cells.assign(
        segment=table.get("segment", "all"),
        company=table.get("company"),
        line=table.get("line"),
        origin=origin.astype("datetime64[us]"),
        age_months=(after - origin).astype("int64"),
        valuation_date=(after - np.timedelta64(1, "D")).astype("datetime64[us]"),
        file=source.name,
        row=np.arange(len(table)) + 2,
    )
