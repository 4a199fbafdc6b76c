"""Running a review in memory, and building small data sets for it."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.periods import parse_valuation_date
from reserving.data.cells import Source
from reserving.steps.review import Review
from tests.paths import DATA, PEER_DATA
from warehouse.staging.ingest import ingest

PLAIN = (DATA / "plain.toml").read_text()


def review(data, config="", as_of=None, prior=None, **given):
    """`data` is a file or a long DataFrame; `config` is TOML text, a file or a dict."""
    if isinstance(config, Path):
        config = config.read_text()
    assumptions = Assumptions(config) if isinstance(config, dict) else Assumptions.parse(config)
    with tempfile.TemporaryDirectory() as folder:
        path = data
        if isinstance(data, pd.DataFrame):
            path = Path(folder) / "data.csv"
            data.to_csv(path, index=False)
        day = as_of and parse_valuation_date(as_of)
        cells = ingest([Source(path.name, path)], day, assumptions).value
    return Review(cells, assumptions, prior=prior and prior.as_prior(), **given)


def rows(frame, **where):
    """The rows with these values."""
    for column, value in where.items():
        frame = frame[frame[column] == value]
    return frame


def long_table(first_year=2001, premium=None, **triangles):
    """An annual long table from cumulative rows, such as paid=[[10, 15], [12]]."""
    cells = {}
    for measure, triangle in triangles.items():
        for i, row in enumerate(triangle):
            for j, amount in enumerate(row):
                cell = cells.setdefault((first_year + i, 12 * (j + 1)), {})
                cell[measure] = amount
                if premium is not None:
                    cell["premium"] = np.broadcast_to(premium, len(triangle))[i]
    frame = pd.DataFrame.from_dict(cells, orient="index")
    return frame.rename_axis(["origin", "age_months"]).reset_index()


def classic(name, measure="paid"):
    """One of the peer's one-triangle samples (raa, genins, mw2008) as a long table."""
    frame = pd.read_csv(PEER_DATA / f"{name}.csv")
    ages = 12 * (frame["development"] - frame["origin"] + 1)
    return pd.DataFrame({"origin": frame["origin"], "age_months": ages, measure: frame["values"]})


def as_prior(done):
    return done.as_prior()
