"""What a table's amounts mean: to date or movements, to be added up or given twice."""
