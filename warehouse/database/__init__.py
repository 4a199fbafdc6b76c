"""warehouse.duckdb, the copy of the store that users query."""
