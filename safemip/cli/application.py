"""The subcommands as a typer application."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import Annotated

import typer

import safemip
from safemip.cli.output import ExitCode, complain, show

COMMANDS = ("solve", "verify", "check", "bounds", "analyze", "scale", "convert")
_TYPER_INTERRUPTED = 130


def dispatch(arguments: Sequence[str]) -> int:
    """Parse and carry out a command line, and return its exit code."""
    try:
        app = _application(arguments)
        code = app(list(arguments) or ["--help"], prog_name="safemip", standalone_mode=False)
    except typer.TyperException as error:
        topic = f"{arguments[0]} " if arguments[0] in COMMANDS else ""
        complain(f"{error.format_message()} See: safemip {topic}--help")
        return ExitCode.BAD_INPUT
    if not arguments:
        return ExitCode.BAD_INPUT
    return ExitCode.STOPPED if code == _TYPER_INTERRUPTED else int(code or 0)


def _application(arguments: Sequence[str]) -> typer.Typer:
    """Only the subcommand that was asked for is imported, since start-up time counts."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(importlib.import_module(f"safemip.cli.{name}").command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        show([f"safemip {safemip.__version__}"])
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An exact solver for mixed-integer linear programs.

    Exit codes: 0 proven, 1 refuted, 2 bad input or usage, 3 stopped by a limit or Ctrl-C.
    """
