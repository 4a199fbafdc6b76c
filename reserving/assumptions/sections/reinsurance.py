"""`[reinsurance]`: what to do when the data has gross, ceded and net triangles."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.section import Section, Share


class ReinsuranceSettings(Section):
    derive: Literal["gross", "ceded", "net"] = "ceded"
    """Where all three are given, the one that the ledger works out from the other two. Its own
    projection is then only a check."""
    tolerance: Share = 0.05
    """How far that projection's reserve may be from the derived one before a warning, as a share
    of the gross reserve."""
