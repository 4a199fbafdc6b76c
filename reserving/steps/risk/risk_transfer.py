"""This step is in the close stage."""

from reserving.steps.close.risk_transfer import risk_transfer

__all__ = ["risk_transfer"]
