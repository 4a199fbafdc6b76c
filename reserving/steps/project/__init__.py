"""The project stage: every method's ultimates, side by side."""
