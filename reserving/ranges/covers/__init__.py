"""Testing reinsurance covers for risk transfer."""
