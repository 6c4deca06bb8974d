"""`heliobase demo`."""

from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import tell
from heliobase.flows.cli.progress import progress


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="A new or empty folder, or an earlier demo.")
    ] = Path("heliobase-demo"),
    direct: Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect.")] = False,
) -> None:
    """Make the demo project, run it, show the ranking of models and write its report."""
    from heliobase.demo import create_demo
    from heliobase.flows.cli.commands.run import execute
    from heliobase.flows.pipeline import plan_run
    from heliobase.flows.steps.report import write_reports

    with progress("Making the demo project"):
        root = create_demo(folder)
    tell(f"The demo is in {root}. Graz is a real station; Luján is simulated.")
    plan = plan_run(root)
    status = execute(plan, direct=direct)
    with progress("Writing the reports") as say:
        index = write_reports(plan.project, say=say)
    tell(f"\nThe report is {index}")
    tell(f'To go on: cd "{folder}", then `heliobase status`.')
    raise typer.Exit(status)
