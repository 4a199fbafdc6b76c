"""File formats: text, workbooks and Parquet, each opened as sheets."""
