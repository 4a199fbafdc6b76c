import numpy as np
import pandas as pd

from expectations.rules import between, has_rows, never, unique
from expectations.runner import run_rules
from expectations.screening import run_checks


def test_screening_finds_what_running_every_rule_finds():
    frame = pd.DataFrame(
        {
            "fine": [0.0, 1.0],
            "low": [-1e-12, 1.0],
            "missing": [np.nan, 1.0],
            "infinite": [np.inf, 1.0],
            "flag": [False, True],
            "clear": [False, False],
        }
    )
    rules = [between(name, "warning", name, name, low=0) for name in [*frame.columns[:4], "absent"]]
    rules += [between("allowed", "warning", "", "missing", 0, 1, allow_missing=True)]
    rules += [never(name, "critical", name, name) for name in ("flag", "clear")]
    rules += [unique("twice", "info", "twice", ["clear"]), has_rows("empty", "info", "empty")]
    found = run_checks([(frame, rules)])
    assert set(found["rule"]) == {"low", "missing", "infinite", "absent", "flag", "twice"}
    pd.testing.assert_frame_equal(found, run_rules(frame, rules))
