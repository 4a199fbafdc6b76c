"""`[ranges]`: the range models."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Count, Measure, Number, Section

Process = Literal["gamma", "odp", "negative_binomial"]
Spread = Annotated[Number, Field(ge=0, le=3)]


class RangeSettings(Section):
    model: str = "selected"
    """The range model behind roll-ups, margins, emergence and risk transfer."""
    also: tuple[str, ...] = ()
    """Further range models to run beside the usual eight, such as `["mack_bootstrap"]`."""
    measure: Measure | None = None
    """The triangle for the models that use only one. By default paid, unless the selection rests on
    reported losses alone."""
    process: Process = "gamma"
    """The bootstrap's process error."""
    hindsight_source: Literal["longest", "selected", "carried"] = "longest"
    """Which past ultimates the hindsight model studies. "longest" takes whichever has more
    revisions."""
    hindsight_bias: bool = True
    """Whether the hindsight model keeps the drift of past revisions, as well as their spread."""
    hindsight_months: Literal[3, 6, 12] = 12
    """The months between the estimates whose revisions the hindsight model studies."""
    hindsight_means: dict[Count, Annotated[Number, Field(gt=-1, lt=1)]] = Field(
        default_factory=dict
    )
    """Your own mean log revisions by development period, such as `{ 1 = 0.02 }`, in place of the
    past ones."""
    selection_cv: Spread | None = None
    """For `blumsohn_laufer`: the standard deviation of other actuaries' reserves, as a share of the
    selected one. By default it comes from the usual averages."""
    process_cv: Spread | None = None
    """For `blumsohn_laufer`: the standard error given the selection, as a share of the reserve. By
    default it is Mack's."""
    commutation_reserve: Number | None = None
    """The reserve that `commutation_price` starts from. By default the carried one, or else the
    selected."""
    emergence_tail: Annotated[Number, Field(gt=0, lt=0.5)] = 0.025
    """Emergence is flagged if its percentile is this close to either end."""

    @model_validator(mode="after")
    def _means_are_used(self) -> Self:
        if self.hindsight_means and not self.hindsight_bias:
            raise ValueError(
                "hindsight_means sets the drift that hindsight_bias = false leaves out. Remove one"
            )
        return self
