"""`[fast_close]`: closing before the data is in, or without refitting."""

from __future__ import annotations

from reserving.assumptions.section import Section


class FastCloseSettings(Section):
    roll_forward: bool = False
    """Close at `--as-of` from data that ends up to 12 months earlier, on expected emergence. The
    flag `run --roll-forward` sets it."""
    hold_ultimates: bool = False
    """Keep the prior valuation's ultimates on the new data, and record what a refit would have
    said. The flag `run --hold-ultimates` sets it."""
