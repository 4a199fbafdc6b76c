"""The close: the ledger, its movement, and what is worked out from it."""
