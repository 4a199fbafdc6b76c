"""Saying, row by row, why a column of a return is NULL."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

NO_GROSS = "Gross and ceded are unknown, because the data is net or does not say."
NO_PAID = "The reserve is unknown, because the data lacks paid losses or their reinsurance."
NO_REPORTED = "Case reserves and IBNR are unknown, because the data lacks reported losses."
MACK = "a Mack range, from a chain ladder that is not far from the selection"
NO_DEVIATION = f"No own deviation: that needs {MACK}."


def reasons(*cases: tuple[Any, str]) -> Any:
    """For each row, the texts of the masks that mark it, as one text. It is missing if none do."""
    codes = sum(np.asarray(mask, dtype=np.int64) << bit for bit, (mask, _) in enumerate(cases))
    distinct, place = np.unique(codes, return_inverse=True)
    texts = [
        " ".join(text for bit, (_, text) in enumerate(cases) if code >> bit & 1) or None
        for code in distinct.tolist()
    ]
    return pd.array(texts, dtype="str")[place]
