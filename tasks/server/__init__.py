"""Prefect's server: its settings, finding or starting one, and keeping others out of it."""
