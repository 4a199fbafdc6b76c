"""This step is in the close stage."""

from reserving.steps.close.rollups import rollups

__all__ = ["rollups"]
