"""What a valuation is made of: patterns, projection formulas and the stored selection."""
