"""Prefect reports its first import unless told not to, so the switch must be set by then."""

import os
import subprocess
import sys

import pytest

from tests.paths import HALLIWELL, ROOT

STOP_AT_PREFECT = """
import os, sys

class Watcher:
    def find_spec(self, name, *rest):
        if name in ("prefect", "great_expectations"):
            print(os.getenv("DO_NOT_TRACK"), os.getenv("GX_ANALYTICS_ENABLED"), flush=True)
            os._exit(0)

sys.meta_path.insert(0, Watcher())
from reserveflow.cli import main
main()
"""


@pytest.mark.parametrize(
    "words",
    [
        ["schedule"],
        ["run", HALLIWELL],
        ["validate", HALLIWELL],
        ["backtest", HALLIWELL, "--as-of", "2004Q4"],
        ["backfill", HALLIWELL, "--from", "2006Q4", "--to", "2007Q4"],
    ],
    ids=lambda words: words[0],
)
def test_telemetry_is_off_before_the_stack_is_imported(words, tmp_path):
    switches = ("DO_NOT_TRACK", "GX_ANALYTICS_ENABLED")
    env = {name: value for name, value in os.environ.items() if name not in switches}
    command = [sys.executable, "-c", STOP_AT_PREFECT, *words, "--project", tmp_path]
    ended = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    assert ended.stdout.split()[-2:] == ["1", "false"], ended.stderr
