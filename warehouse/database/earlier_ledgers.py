"""The ledger of a version that was published before there were ledgers.

Its reserves count as net, as they do when it is the prior valuation. The rows are added to the
warehouse alone: the version itself stays as it was published.
"""

from __future__ import annotations

import duckdb

_ROW = "run_id, valuation_date, version, segment AS reserving_class, origin, 'loss' AS component"
_QUERIES = {
    "ledger": f"""
        SELECT {_ROW}, company, line, 'projection' AS kind, 1 AS exchange_rate, false AS estimated,
            paid AS net_paid, reported - paid AS net_case, ibnr AS net_ibnr, unpaid AS net_unpaid,
            ultimate AS net_ultimate
        FROM record.reserves JOIN record.segments USING (run_id, valuation_date, version, segment)
        WHERE run_id = ?""",
    "ledger_movements": f"""
        SELECT {_ROW}, prior_valuation_date, driver, amount AS net
        FROM record.movements WHERE run_id = ? AND amount != 0""",
    "ledger_roll_forward": f"""
        SELECT {_ROW}, prior_valuation_date, prior_unpaid AS net_opening, 0 AS net_exchange,
            incurred_in_period AS net_incurred, paid_in_period AS net_paid,
            dropped_unpaid AS net_transferred, unpaid AS net_closing
        FROM record.roll_forward WHERE run_id = ?""",
}


def add_earlier_ledger(database: duckdb.DuckDBPyConnection, run_id: str) -> None:
    """Fill the ledger's views for one such version, whose other rows are already loaded."""
    for table, query in _QUERIES.items():
        database.execute(f"INSERT INTO record.{table} BY NAME {query}", [run_id])
