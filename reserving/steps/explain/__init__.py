"""The explain stage: why the reserve moved, and when it will be paid."""
