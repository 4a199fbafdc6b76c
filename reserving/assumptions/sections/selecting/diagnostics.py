"""`[diagnostics]`: how strict the tests of the chain ladder's assumptions are."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from reserving.assumptions.section import Number, Section

Significance = Annotated[Number, Field(gt=0, le=0.5)]


class DiagnosticsSettings(Section):
    significance: Significance = 0.05
    """The p-value below which a test fails and raises a warning."""
    correlation_significance: Significance = 0.5
    """The p-value below which Mack's test of correlation fails. Above `significance`, the failure
    is only information."""
