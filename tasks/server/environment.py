"""What Prefect reads as it is imported: the environment, and files in the working folder.

Those files can name a logging configuration, which can call any function, or another server.
"""

from __future__ import annotations

import io
import os
import re
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from reserving.core.errors import UsageError
from warehouse.disk.files import text_hash
from warehouse.store.trust import Request, require_trust

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
}
_HARMLESS = re.compile(
    r"prefect_((logging|server_logging|internal_logging)_(\w+_)?level|(logging|cli)_colors"
    r"|logging_log_prints|server_analytics_enabled|cloud_enable_orchestration_telemetry)"
)
_FILES_OF_SETTINGS = (".yml", ".yaml", ".toml")


def prepare_for_prefect() -> None:
    """Make it safe and quiet to import Prefect. Telemetry is off unless the user turned it on."""
    for name, value in NO_TELEMETRY.items():
        os.environ.setdefault(name, value)
    # A program that imported Prefect itself, such as a worker, keeps its own settings.
    if "prefect" not in sys.modules:
        require_consent_for_working_folder()
        # Prefect's log goes to its UI, and on the console would bury our own messages.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


def require_consent_for_working_folder() -> None:
    require_trust(Path.cwd(), prefect_settings_in(Path.cwd()))


def prefect_settings_in(folder: Path) -> Iterator[Request]:
    """A request for each file in a folder that would set more of Prefect than its log's level."""
    for name in (".env", "prefect.toml", "pyproject.toml"):
        if not (folder / name).is_file():
            continue
        stated = _read(folder / name)
        lines = [
            f"{key} = {value}{_hash_of_named_file(folder, value)}"
            for key, value in stated
            if not _HARMLESS.fullmatch(key.lower())
        ]
        if lines:
            effect = "has settings for Prefect, which can run code or name another server"
            yield Request(name, effect, "\n".join(lines).encode())


def _read(path: Path) -> list[tuple[str, Any]]:
    """The file's settings for Prefect, under their names as environment variables."""
    try:
        text = path.read_text(encoding="utf-8")
        if path.name == ".env":
            return _in_dotenv(text)
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise UsageError(
            f"Prefect reads {path}, which is not valid: {error}. Correct it and save it as UTF-8, "
            "or work from another folder with --project."
        ) from None
    if path.name == "pyproject.toml":
        tools = table.get("tool")
        table = tools.get("prefect", {}) if isinstance(tools, dict) else {}
    return list(_flattened("PREFECT", table))


def _in_dotenv(text: str) -> list[tuple[str, Any]]:
    from dotenv import dotenv_values

    values = dotenv_values(stream=io.StringIO(text))
    return [(key, value) for key, value in values.items() if key.lower().startswith("prefect")]


def _flattened(prefix: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _flattened(f"{prefix}_{key.upper()}", inner)
    else:
        yield prefix, value


def _hash_of_named_file(folder: Path, value: Any) -> str:
    """Consent to a setting that names a file of further settings covers that file's content."""
    if isinstance(value, str) and value.lower().endswith(_FILES_OF_SETTINGS):
        path = folder / value
        return f" (SHA-256 {text_hash(path)})" if path.is_file() else " (no such file)"
    return ""
