"""The sections on ranges, roll-ups and tests of reinsurance covers."""
