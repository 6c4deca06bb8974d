"""`heliobase run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliobase.flows.cli.options import EXIT_PROBLEMS, ProjectDir, Stations
from heliobase.flows.cli.progress import progress
from heliobase.flows.cli.tuning import importing

if TYPE_CHECKING:
    from heliobase.flows.pipeline import Plan
    from heliobase.flows.steps.job import Fit


def command(
    project: ProjectDir = Path(),
    station: Stations = None,
    direct: Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect.")] = False,
    no_fit: Annotated[bool, typer.Option("--no-fit", help="Use published coefficients only.")] = False,
    keep_fits: Annotated[
        bool, typer.Option("--keep-fits", help="Use the stored local fits, and make no new ones.")
    ] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Check the stored logger data, and recompute all from it.")
    ] = False,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for another run to end.")
    ] = 0,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the stations over this Dask scheduler.")
    ] = None,
) -> None:
    """Ingest new files, check and aggregate them, and run and rank the models."""
    with importing():
        from heliobase.flows.pipeline import plan_run

    if no_fit and keep_fits:
        raise typer.BadParameter("give --no-fit or --keep-fits, not both")
    if direct and dask:
        raise typer.BadParameter("--dask works through Prefect, so it cannot go with --direct")
    fit: Fit = "none" if no_fit else "keep" if keep_fits else "refit"
    raise typer.Exit(execute(plan_run(project, station, fit, full), direct=direct, wait_s=wait, dask=dask))


def execute(plan: "Plan", *, direct: bool, wait_s: float = 0, dask: str | None = None) -> int:
    """Run, with progress and a closing summary. Gives the exit status."""
    from heliobase.flows.cli.summary import show_summary
    from heliobase.flows.pipeline import run_plan

    with progress("Starting the run") as say:
        if direct:
            with plan.warehouse.writing(wait_s):
                summary = run_plan(plan, say)
        else:
            from heliobase.flows.orchestration import run_with_prefect

            say("Starting Prefect")
            summary = run_with_prefect(plan, say, wait_s=wait_s, dask=dask)
    show_summary(plan.project, summary)
    return 0 if summary.is_clean else EXIT_PROBLEMS
