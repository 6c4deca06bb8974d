"""The command line.

`help.py` gives each of `commands/` its place in `--help`. All that it says goes through `tell` or
`translated`.
"""

import contextlib
import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

import heliobase
from heliobase.config.errors import ConfigError
from heliobase.flows.cli import commands
from heliobase.flows.cli.help import Command, Commands
from heliobase.flows.cli.language import speaking
from heliobase.flows.cli.options import EXIT_PROBLEMS, EXIT_USAGE, errors, tell
from heliobase.flows.cli.tuning import tune_process
from heliobase.warehouse.errors import WarehouseError, interruptible


def build_app(only: str | None = None) -> typer.Typer:
    """The application, with every command unless `only` names one: importing them all takes time."""
    app = typer.Typer(
        cls=Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    app.callback()(_heliobase)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [only] if only in names else names:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        app.command(name, cls=Command)(interruptible()(module.command))
    return app


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most characters
    with contextlib.ExitStack() as stack:
        try:
            arguments = stack.enter_context(speaking(arguments))
            app = build_app(next(iter(arguments), None))
            # Left to itself, the parser would expand wildcards on Windows, even the * of a query.
            sys.exit(
                app(arguments, prog_name="heliobase", windows_expand_args=False, standalone_mode=False) or 0
            )
        except typer.TyperException as error:
            if arguments:  # with none, the help has been shown
                tell(f"{error.format_message()}\nAdd --help to see the usage.", "red", on=errors)
            sys.exit(EXIT_USAGE)
        except (ConfigError, WarehouseError, OSError) as error:
            tell(str(error), "red", on=errors)
            sys.exit(EXIT_PROBLEMS if isinstance(error, OSError) else EXIT_USAGE)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heliobase {heliobase.__version__}")
        raise typer.Exit


def _heliobase(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A warehouse for solar radiometric stations: logger files in; checked series and ranked models out."""
