"""Reading the rows of a query from the user's own database into a file."""
