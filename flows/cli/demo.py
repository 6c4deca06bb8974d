"""`heliobase demo`."""

from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import console


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="A new or empty folder, or an earlier demo.")
    ] = Path("heliobase-demo"),
    direct: Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect.")] = False,
) -> None:
    """Make the demo project, run it, and show the ranking of models."""
    from heliobase.demo import create_demo
    from heliobase.flows.cli.run import execute

    with console.status("Making the demo project"):
        root = create_demo(folder)
    console.print(f"The demo is in {root}. Graz is a real station; Luján is simulated.", soft_wrap=True)
    status = execute(root, direct=direct)
    console.print(f'\nTo go on: cd "{folder}", then `heliobase status`, or `heliobase sql "from monthly"`.')
    raise typer.Exit(status)
