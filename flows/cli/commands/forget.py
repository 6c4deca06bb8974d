"""`heliobase forget`."""

from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.options import EXIT_PROBLEMS, ProjectDir, Stations, tell
from heliobase.flows.cli.progress import progress


def command(
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="The file, or its `path` in the table `files`.")
    ] = None,
    project: ProjectDir = Path(),
    station: Stations = None,
    lost: Annotated[
        bool,
        typer.Option("--lost", help="Give up the stored rows that are lost or damaged."),
    ] = False,
) -> None:
    """Take a wrongly ingested file out of the warehouse. The file itself is not touched."""
    from heliobase.flows.cli.summary import show_messages
    from heliobase.flows.pipeline import forget, plan_run

    if lost == (file is not None):
        raise typer.BadParameter("give a FILE or --lost")
    with progress("Recomputing") as say:
        summary = forget(plan_run(project, station), file, say)
    for outcome in summary.outcomes:
        show_messages(outcome)
    tell("The tables have been recomputed without it; the next `heliobase run` refits the models.")
    raise typer.Exit(0 if summary.is_clean else EXIT_PROBLEMS)
