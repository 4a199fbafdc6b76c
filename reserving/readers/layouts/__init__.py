"""Layouts: recognising how a sheet is arranged, and putting it in one tabular form."""
