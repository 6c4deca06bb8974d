"""`heliobase serve`."""

from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import ProjectDir, console


def command(
    project: ProjectDir = Path(),
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="For its own Prefect server, if none is configured.")
    ] = 4200,
) -> None:
    """Run the schedule of heliobase.toml in this process, until it is stopped."""
    from heliobase.flows.pipeline import plan_run

    checked = plan_run(project).project

    from heliobase.flows.orchestration.deployments import serve

    serve(checked, port, lambda text: console.print(text, soft_wrap=True))
