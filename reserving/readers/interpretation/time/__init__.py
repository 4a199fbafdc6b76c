"""When each row of a table is, and which rows are known at the valuation date."""
