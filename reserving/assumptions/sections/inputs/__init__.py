"""The sections on reading and checking the data."""
