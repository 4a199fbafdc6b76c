"""What people hand to the Python API, in the forms that files and flags give."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from reserving.core.errors import UsageError


def as_document(assumptions: Mapping[str, Any] | None) -> dict[str, Any]:
    """Assumptions as TOML would give them: with text for keys, and no types of numpy or pandas."""
    if assumptions is None:
        return {}
    if not isinstance(assumptions, Mapping):
        raise UsageError(
            f"Assumptions cannot be a {type(assumptions).__name__}. Nest dictionaries as in "
            'reserveflow.toml, such as {"tail": {"paid": 1.05}}.'
        )
    return _plain(assumptions)


def _plain(value: Any) -> Any:
    if hasattr(value, "columns"):
        return _plain(value.to_dict("records"))
    if hasattr(value, "items"):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "to_pydatetime") and isinstance(value, date):
        return date(value.year, value.month, value.day)
    return _plain(value.tolist()) if hasattr(value, "tolist") else value


def as_day(as_of: Any) -> Any:
    """A valuation date as text or a date. It may be given as a year or a pandas Period too."""
    return as_of if as_of is None or isinstance(as_of, date) else str(as_of).partition("T")[0]
