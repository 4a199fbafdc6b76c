"""Format 1: input files by hash, a folder a run, and a file for each version and approval."""

from pathlib import Path


def migrate(store: Path) -> None:
    for name in ("sources", "runs", "versions", "approvals"):
        (store / name).mkdir(exist_ok=True)
