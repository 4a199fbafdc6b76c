"""The command line. Each file in `commands` holds one command, named as the file is.

It is a function or, for a command that has subcommands, a Typer.
"""

from __future__ import annotations

import atexit
import functools
import gc
import importlib
import itertools
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from reserveflow import commands
from reserving.core.errors import ReserveFlowError, describe_error
from reserving.core.shell import printable

PURPOSES = {
    "Start": ("init", "demo", "validate"),
    "Review": ("run", "workbench", "what-if", "report", "sql"),
    "Sign off": ("approve", "diff", "verify"),
    "Operate": ("schedule", "backfill", "runs", "rerun", "trust"),
    "Test the methods": ("backtest", "study"),
}
"""Every command, under its heading in `--help`."""
_INTERRUPTED = 130


class _ByPurpose(TyperGroup):
    """Lists the commands under their purposes, each with the first sentence of its help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for purpose, names in PURPOSES.items():
            with formatter.section(purpose):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names]
                )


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


def _saying_what_stands(command: Callable[..., None]) -> Callable[..., None]:
    """The command, made to say how the project stands if Ctrl+C stops it."""

    @functools.wraps(command)
    def interruptible(**options: Any) -> None:
        try:
            command(**options)
        except KeyboardInterrupt:
            from reserveflow.console.interruption import what_stands

            print(printable(what_stands(options.get("project")), keep="\n"), file=sys.stderr)
            raise typer.Exit(_INTERRUPTED) from None

    return interruptible


def build() -> typer.Typer:
    app = typer.Typer(
        cls=_ByPurpose,
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in itertools.chain(*PURPOSES.values()):
        function = name.replace("-", "_")
        module = importlib.import_module(f"{commands.__name__}.{function}")
        command = getattr(module, function)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(_saying_what_stands(command))
    return app


def main() -> None:
    # Otherwise Python spends up to a second at exit, collecting Prefect's and GX's objects.
    atexit.register(gc.freeze)
    # Those objects are many, so frequent collections cost much.
    gc.set_threshold(50_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        # Otherwise on Windows a pattern such as --segment "w*" would become names of files.
        build()(prog_name="reserveflow", windows_expand_args=False)
    except KeyboardInterrupt:
        print("Interrupted before anything was done.", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    except Exception as error:
        if os.environ.get("RESERVEFLOW_DEBUG"):
            raise
        lines = [f"Error: {describe_error(error)}", *getattr(error, "__notes__", ())]
        if not isinstance(error, ReserveFlowError | OSError):
            lines.append("Set RESERVEFLOW_DEBUG=1 to see where this came from.")
        print(printable("\n".join(lines), keep="\n"), file=sys.stderr)
        sys.exit(error.exit_code if isinstance(error, ReserveFlowError) else 1)
