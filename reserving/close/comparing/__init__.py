"""How the ledger changed between two valuations or two versions."""
