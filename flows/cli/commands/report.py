"""`heliobase report`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from heliobase.config import load_project
from heliobase.flows.cli.language import language
from heliobase.flows.cli.options import ProjectDir, Stations, day_option, tell
from heliobase.flows.cli.progress import progress

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", file_okay=False, help="The folder to write in.", show_default="reports/"),
]
Pdf = Annotated[bool, typer.Option("--pdf", help="Save each figure as PDF as well as SVG.")]


def command(
    stations: Stations = None,
    first: Annotated[datetime | None, day_option("First day, in station standard time.", "--from")] = None,
    last: Annotated[datetime | None, day_option("Last day, included.", "--to", "--until")] = None,
    out: Out = None,
    pdf: Pdf = False,
    project: ProjectDir = Path(),
) -> None:
    """Write an HTML report and a viewer of the data for each station, and an index of them all."""
    loaded = load_project(project)
    with progress("Writing the reports") as say:
        from heliobase.flows.steps.report import write_reports

        index = write_reports(
            loaded,
            stations,
            language(),
            first.date() if first else None,
            last.date() if last else None,
            say,
            folder=out.resolve() if out else None,
            pdf=pdf,
        )
    count = len(loaded.select(stations))
    tell(f"Wrote {count} report{'s' * (count != 1)} and the index: {index}")
