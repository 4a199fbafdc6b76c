"""The capital behind a reserve, and what it costs to hold."""
