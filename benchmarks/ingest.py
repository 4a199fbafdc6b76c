"""Ingest: peak memory on ten million simulated transactions, and time on the CAS database."""

from __future__ import annotations

import multiprocessing
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.cells import Source
from tests.paths import CLRD
from warehouse.staging import ingest

TRANSACTIONS = 10_000_000
MEMORY_LIMIT = 2e9

_SIMULATED = """
SELECT 'CL' || lpad(claim::VARCHAR, 10, '0') AS claim_id,
    'Line ' || claim % 20 AS line,
    DATE '2005-01-01' + (hash(claim) % 7300)::INTEGER AS accident_date,
    least(accident_date + (hash(n, 1) % 1500)::INTEGER, DATE '2024-12-31') AS transaction_date,
    (hash(n, 2) % 1000000 / 100)::DECIMAL(12, 2) AS paid,
    (hash(n, 3) % 1000000 / 100 - 4500)::DECIMAL(12, 2) AS reserve_change
FROM (SELECT range AS n, hash(range) % {claims} AS claim FROM range({rows}))
"""


def _write(path: Path, rows: int) -> float:
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        query = _SIMULATED.format(rows=rows, claims=rows // 3)
        database.sql(query).write_csv(str(path))
        return float(database.sql(f"SELECT sum(paid) FROM ({query})").fetchall()[0][0])


def _peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _ingest_alone(path: Path) -> tuple[float, float, int]:
    start = time.process_time()
    cells = ingest([Source(path.name, path)], None, Assumptions()).value.cells
    paid = cells.groupby(["segment", "origin"])["paid"].last().sum()
    return paid, time.process_time() - start, _peak_bytes()


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main(rows: int = TRANSACTIONS) -> bool:
    """Whether the transactions stayed under the memory limit and added up."""
    from expectations.inputs import check_inputs

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        expected = _write(path, rows)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            paid, seconds, peak = process.submit(_ingest_alone, path).result()
        print(
            f"{rows:,} simulated transactions ({path.stat().st_size / 1e6:,.0f} MB): "
            f"peak memory {peak / 1e9:.2f} GB, {seconds:.1f} s of CPU, "
            f"paid differs from the file's by {paid - expected:z.2f}"
        )
    sources, assumptions = [Source(CLRD.name, CLRD)], Assumptions()
    data = ingest(sources, None, assumptions).value
    parsing = _seconds(lambda: pd.read_csv(CLRD))
    for name, seconds in (
        ("ingest", _seconds(lambda: ingest(sources, None, assumptions))),
        ("validate", _seconds(lambda: check_inputs(data, assumptions))),
    ):
        print(f"779 CAS segments, {name}: {seconds:.2f} s, {seconds / parsing:.0f} x read_csv")
    return peak < MEMORY_LIMIT and abs(paid - expected) < 0.01


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
