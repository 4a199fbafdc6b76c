"""`[compute]`: where the work is done. It changes no result."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator

from reserving.assumptions.section import Count, Section


def _cluster(text: str) -> str:
    if text != "local" and not text.startswith(("tcp://", "tls://")):
        raise ValueError(f'give "local" or an address such as "tcp://host:8786", not {text!r}')
    return text


class ComputeSettings(Section):
    dask: Annotated[str, AfterValidator(_cluster)] | None = None
    workers: Count | None = None
    wait_seconds: Count = 60
