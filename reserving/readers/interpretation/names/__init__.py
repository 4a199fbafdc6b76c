"""Which measure and which segment each row, and each table of a file, belongs to."""
