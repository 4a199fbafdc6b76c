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
    """Spread the work over a Dask cluster: "local" starts one on this machine, and an address such
    as "tcp://host:8786" uses a running one. An address needs `reserveflow trust`."""
    workers: Count | None = None
    """How many processes a local cluster has. By default, one for each core."""
    wait_seconds: Count = 60
    """How long to wait for the cluster to answer, or to have a worker, before the run fails."""
