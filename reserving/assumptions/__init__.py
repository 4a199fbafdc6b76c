"""Assumptions: reserveflow.toml, checked and resolved by segment. One file a section."""

from reserving.assumptions.resolution import Assumptions
from reserving.assumptions.settings import Settings

__all__ = ["Assumptions", "Settings"]
