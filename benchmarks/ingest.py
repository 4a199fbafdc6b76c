"""Peak memory in reading ten million simulated transactions."""

from __future__ import annotations

import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb

from benchmarks.measure import at_most
from reserving.assumptions import Assumptions
from reserving.data.cells import Source
from warehouse.staging.ingest import ingest

TRANSACTIONS = 10_000_000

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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        expected = _write(path, TRANSACTIONS)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            paid, seconds, peak = process.submit(_ingest_alone, path).result()
        print(f"{path.stat().st_size / 1e6:,.0f} MB of CSV in {seconds:.1f} s of CPU")
    assert abs(paid - expected) < 0.01, "Paid losses do not add up to the file's."
    at_most("memory in GB", peak / 1e9, 2)
