"""Industry benchmarks: each line's usual development, for a triangle too short to have its own."""
