"""`[reinsurance]`: how the ledger gets to net where no treaty says."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Period, Section, Share


class ReinsuranceSettings(Section):
    derive: Literal["gross", "ceded", "net"] = "ceded"
    """Where all three are given, the one that the ledger works out from the other two. Its own
    projection is then only a check."""
    tolerance: Share = 0.05
    """How far that projection's reserve may be from the derived one before a warning, as a share
    of the gross reserve."""
    net_ratio: Share | dict[Period, Share] | None = None
    """Net losses as a ratio to gross, for data that is gross alone: one ratio, or a table by origin
    such as `{ 2023 = 0.8, 2024 = 0.75 }`."""
