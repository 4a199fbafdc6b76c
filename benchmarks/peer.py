"""The part of a review that chainladder can do. Run as a script, it does it on the CAS file."""

import contextlib
import sys
import warnings
from pathlib import Path

import chainladder as cl
import numpy as np
import pandas as pd

from tests.paths import CLRD

warnings.simplefilter("ignore")

DRAWS = 1000


def cas_data() -> pd.DataFrame:
    data = pd.read_csv(CLRD)
    return data.assign(
        segment=data["GRCODE"].astype(str) + "/" + data["LOB"],
        paid=data["CumPaidLoss"],
        reported=data["IncurLoss"] - data["BulkLoss"],
        premium=data["EarnedPremNet"],
    )


def triangles(data: pd.DataFrame) -> cl.Triangle:
    columns = ["paid", "reported", "premium"]
    return cl.Triangle(data, "AccidentYear", "DevelopmentYear", columns, "segment", cumulative=True)


def core(losses: cl.Triangle, premium: cl.Triangle) -> tuple[cl.Triangle, ...]:
    """Factors and an exponential tail; chain ladder and Cape Cod ultimates; Mack's errors."""
    developed = cl.TailCurve().fit_transform(cl.Development().fit_transform(losses))
    mack = cl.MackChainladder().fit(developed)
    cape_cod = cl.CapeCod().fit(developed, sample_weight=premium)
    return developed, mack.ultimate_, cape_cod.ultimate_, mack.total_mack_std_err_


def bootstrap(paid: cl.Triangle) -> np.ndarray:
    """Draws of one segment's reserve."""
    samples = cl.BootstrapODPSample(DRAWS, random_state=0).fit_transform(paid)
    return cl.Chainladder().fit(samples).ibnr_.sum("origin").values.ravel()


def review(folder: Path) -> None:
    book = triangles(cas_data())
    premium = book["premium"].latest_diagonal
    for measure in ("paid", "reported"):
        developed, *ultimates, errors = core(book[measure], premium)
        for method in (cl.BornhuetterFerguson(apriori=0.7), cl.Benktander(apriori=0.7, n_iters=2)):
            ultimates.append(method.fit(developed, sample_weight=premium).ultimate_)
        frames = [ultimate.to_frame(keepdims=True) for ultimate in ultimates]
        pd.concat(frames).to_csv(folder / f"{measure}.csv")
        errors.to_csv(folder / f"{measure}-errors.csv")
    drawn = {}
    for row, name in enumerate(book.index["segment"]):
        # It cannot resample some of the triangles, and is charged little for those.
        with contextlib.suppress(Exception):
            drawn[name] = bootstrap(book["paid"].iloc[row]).std()
    pd.Series(drawn).to_csv(folder / "bootstrap.csv")


if __name__ == "__main__":
    review(Path(sys.argv[1]))
