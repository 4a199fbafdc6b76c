"""Drawing up one valuation's ledger. `ledger.py` puts the parts in order."""
