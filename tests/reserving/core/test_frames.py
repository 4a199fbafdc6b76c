"""The quick way to build a frame gives what pandas gives."""

import numpy as np
import pandas as pd
import pytest

from reserving.core.frames import frame

COLUMNS = {
    "floats": np.array([1.5, np.nan]),
    "integers": np.array([1, 2]),
    "truths": np.array([True, False]),
    "dates": np.array(["2020-01-01", "NaT"], dtype="datetime64[s]"),
    "days": np.array(["2020-01-01", "2021-01-01"], dtype="datetime64[D]"),
    "date array": pd.to_datetime(["2020-01-01", "2021-01-01"]).array,
    "text": np.array(["a", None], dtype=object),
    "fixed text": np.array(["a", "bc"]),
    "nothing": np.array([None, None]),
    "mixed": np.array(["a", 1], dtype=object),
    "nullable": pd.array([1, None], dtype="Int64"),
    "wrapped": pd.Series([1, 2]).array,
    "list": [1, 2],
    **{f"one {value!r}": value for value in ("paid", 1, 1.5, True, None, np.float64(2))},
}


@pytest.mark.parametrize("name", COLUMNS)
def test_each_kind_of_column(name):
    columns = {"first": np.array([0.0, 1.0]), name: COLUMNS[name], "last": np.array([2.0, 3.0])}
    pd.testing.assert_frame_equal(frame(columns), pd.DataFrame(columns))


def test_changing_a_frame_changes_neither_its_source_nor_the_next_frame():
    source = np.array([1.0, 2.0])
    changed = frame({"amount": source})
    changed.loc[0, "amount"] = 9.0
    changed.columns.name = "renamed"
    pd.testing.assert_frame_equal(frame({"amount": source}), pd.DataFrame({"amount": [1.0, 2.0]}))
