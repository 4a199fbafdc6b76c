"""`[checks]`: how the data is validated."""

from __future__ import annotations

from reserving.assumptions.section import Section


class ChecksSettings(Section):
    """Severities and tolerances."""
