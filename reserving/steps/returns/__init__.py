"""The returns: what a close hands on to its filings."""
