"""`[[treaties]]`: reinsurance from which the ledger works out ceded amounts."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from reserving.assumptions.section import NonNegative, Number, Period, Positive, Section
from reserving.core.arrays import Bools, Ints
from reserving.core.periods import parse_period

_OTHER_NAMES = {"aggregate_stop_loss": "stop_loss", "aggregate": "stop_loss"}
_LAYER = ("attachment", "limit")
_OF_A_STOP_LOSS = ("attachment_ratio", "limit_ratio", "across_origins", "across_classes")
_HIGHEST_LOSS_RATIO = 10


def listed(value: Any) -> Any:
    """One name as a list of one."""
    return [value] if isinstance(value, str) else value


def _kind(value: Any) -> Any:
    return _OTHER_NAMES.get(value, value) if isinstance(value, str) else value


class Treaty(Section):
    name: Annotated[str, Field(min_length=1)]
    """What the treaty is called in findings and in the `treaty_recoveries` view."""
    kind: Annotated[Literal["quota_share", "stop_loss", "excess_of_loss"], BeforeValidator(_kind)]
    """A share of every loss, a layer of the total, or a layer of each claim. Excess of loss needs
    claim-level data and applies first; the others apply in the order listed, each to what is left.
    """
    reserving_class: str = "*"
    """The classes covered: a name, or a pattern such as "Motor*"."""
    components: Annotated[tuple[str, ...], BeforeValidator(listed)] | None = None
    """The components covered, such as ["loss"]. By default, every triangle of the class."""
    from_origin: Period | None = None
    """The first origin covered. By default, the oldest."""
    to_origin: Period | None = None
    """The last origin covered. By default, the newest."""
    share: Annotated[Number, Field(gt=0)] = 1.0
    """The part that reinsurers take, such as 0.25. A quota share must give it."""
    attachment: NonNegative | None = None
    """The retention: the amount, in the class's currency, above which reinsurers pay."""
    limit: Positive | None = None
    """The width of the layer above the attachment. By default it has no limit."""
    attachment_ratio: NonNegative | None = None
    """A stop loss's attachment as a ratio to premium, such as 0.8, in place of `attachment`."""
    limit_ratio: Positive | None = None
    """A stop loss's limit as a ratio to premium, in place of `limit`."""
    across_origins: bool = False
    """Whether a stop loss applies to all its years together. By default it applies to each."""
    across_classes: bool = False
    """Whether a stop loss applies to its classes together. By default it applies to each."""
    applies_to: Literal["gross", "net"] = "gross"
    """By default a treaty applies only where the data is gross and has no ceded or net amounts.
    "net" says that the data's net amounts are before this treaty, so that it applies to them."""

    @property
    def follows_merges(self) -> Literal["never", "whole"]:
        """A stop loss on each of several classes is no stop loss on their sum."""
        return "never" if self.kind == "stop_loss" and not self.across_classes else "whole"

    def covers_origins(self, origins: Ints) -> Bools:
        """Which origins, given as their first months, begin in the treaty's period."""
        covered = np.ones(np.shape(origins), dtype=bool)
        if self.from_origin:
            covered &= origins >= parse_period(self.from_origin)[0]
        if self.to_origin:
            covered &= origins <= parse_period(self.to_origin)[-1]
        return covered

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        stated = self.model_fields_set
        if self.share > 1:
            raise ValueError(
                f"share cannot be above 1. For {self.share:g}%, write {self.share / 100:g}"
            )
        unused = {"quota_share": _LAYER + _OF_A_STOP_LOSS, "excess_of_loss": _OF_A_STOP_LOSS}
        for key in stated.intersection(unused.get(self.kind, ())):
            raise ValueError(f"{key} is not a term of a {self.kind} treaty. Remove it")
        for key in _LAYER:
            ratio = getattr(self, f"{key}_ratio")
            if ratio is not None and getattr(self, key) is not None:
                raise ValueError(f"give {key} or {key}_ratio, not both")
            if ratio is not None and ratio > _HIGHEST_LOSS_RATIO:
                raise ValueError(f"{key}_ratio is a ratio. For {ratio:g}%, write {ratio / 100:g}")
        if self.kind == "quota_share" and "share" not in stated:
            raise ValueError("give the share that is ceded, such as share = 0.25")
        if self.kind != "quota_share" and self.attachment is None and self.attachment_ratio is None:
            raise ValueError("give the attachment: the amount above which reinsurers pay")
        first, last = self.from_origin, self.to_origin
        if first and last and parse_period(first)[0] > parse_period(last)[-1]:
            raise ValueError(f"from_origin, {first}, is after to_origin, {last}")
        return self
