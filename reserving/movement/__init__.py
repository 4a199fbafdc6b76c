"""Why the ultimates moved between two valuations."""
