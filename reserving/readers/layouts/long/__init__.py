"""Long tables: a header, then a row for each cell or transaction."""
