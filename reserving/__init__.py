"""The actuarial library: free of Prefect, Great Expectations and the warehouse."""
