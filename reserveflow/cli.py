"""The command line. Each file in `commands` holds one command, a function named as the file is."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from reserveflow import commands
from reserving.core.errors import ReserveFlowError, describe_error

_FIRST = ("init", "demo", "run", "runs", "sql")


def _show_version(wanted: bool) -> None:
    if wanted:
        from tasks.runtime.code import release

        print(f"reserveflow {release()}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release.")
    ] = False,
) -> None:
    """Quarterly loss reserve reviews: validated, versioned and explained."""


def build() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in dict.fromkeys([*_FIRST, *sorted(names)]):
        module = importlib.import_module(f"{commands.__name__}.{name}")
        app.command(name.replace("_", "-"))(getattr(module, name))
    return app


def main() -> None:
    # Otherwise Python spends up to a second at exit, collecting Prefect's and GX's objects.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        build()(prog_name="reserveflow")
    except Exception as error:
        if os.environ.get("RESERVEFLOW_DEBUG"):
            raise
        lines = [f"Error: {describe_error(error)}", *getattr(error, "__notes__", ())]
        if not isinstance(error, ReserveFlowError | OSError):
            lines.append("Set RESERVEFLOW_DEBUG=1 to see where this came from.")
        print("\n".join(lines), file=sys.stderr)
        sys.exit(error.exit_code if isinstance(error, ReserveFlowError) else 1)
