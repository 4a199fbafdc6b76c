"""DuckDB and the store: the record of runs, the schema, staging and publishing."""
