"""Scripts that make the industry benchmarks, and score the default on real run-off."""
