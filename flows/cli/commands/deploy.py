"""`heliobase deploy`."""

from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import ProjectDir, tell


def command(
    project: ProjectDir = Path(),
    pool: Annotated[
        str, typer.Option("--pool", "--work-pool", metavar="NAME", help="The work pool, which must exist.")
    ] = "heliobase",
    queue: Annotated[str | None, typer.Option(metavar="NAME", help="One of its work queues.")] = None,
) -> None:
    """Put the schedule of heliobase.toml on a Prefect server, for a work pool to run."""
    from heliobase.flows.pipeline import plan_run

    checked = plan_run(project).project

    from heliobase.flows.orchestration.deployments import deploy, describe

    deploy(checked, pool, queue, tell)
    tell(f"Deployed to the work pool '{pool}':\n{describe(checked)}")
    tell(f"Its workers need this release of heliobase, and {checked.root}.")
