"""Backtests: a past valuation scored against what was paid afterwards."""
