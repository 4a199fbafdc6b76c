"""The Prefect flows. Wiring only."""
