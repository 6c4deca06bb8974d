"""`heliobase serve`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import ProjectDir, tell


def command(
    project: ProjectDir = Path(),
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="For its own Prefect server, if none is configured.")
    ] = 4200,
) -> None:
    """Run the schedule of heliobase.toml in this process, until it is stopped."""
    from heliobase.flows.pipeline import plan_run

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():  # a log, in a code page on Windows
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    checked = plan_run(project).project

    from heliobase.flows.orchestration.deployments import serve

    serve(checked, port, tell)
