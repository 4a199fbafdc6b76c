"""Prefect tasks, one file a step: load inputs, call the library, save outputs."""
