"""`heliobase study`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from heliobase.config import load_project
from heliobase.config.paper import paper_names
from heliobase.flows.cli.commands.report import Out, Pdf
from heliobase.flows.cli.language import language
from heliobase.flows.cli.options import EXIT_PROBLEMS, ProjectDir, Stations, console, day_option, errors, tell
from heliobase.flows.cli.progress import progress


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(paper_names())}.")],
    stations: Stations = None,
    first: Annotated[datetime | None, day_option("First day, in station standard time.", "--from")] = None,
    last: Annotated[datetime | None, day_option("Last day, included.", "--to", "--until")] = None,
    models: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Only these models, such as erbs,brl,dirint:local."),
    ] = None,
    out: Out = None,
    pdf: Pdf = False,
    project: ProjectDir = Path(),
) -> None:
    """Repeat a published study on a station's data, with the paper's own tables and figures."""
    loaded = load_project(project)
    wanted = [model.strip() for text in models or () for model in text.split(",") if model.strip()]
    with progress("Repeating the study") as say:
        from heliobase.flows.steps.paper import write_studies

        outcomes = write_studies(
            loaded,
            name,
            stations,
            language(),
            first.date() if first else None,
            last.date() if last else None,
            say,
            models=wanted,
            folder=out.resolve() if out else None,
            pdf=pdf,
        )
    for station, (page, sentences) in outcomes.items():
        for sentence in sentences:
            (console if page else errors).print(f"{station}: {sentence}", soft_wrap=True)
        if page:
            tell(f"{station}: wrote {page}")
    if not any(page for page, _ in outcomes.values()):
        raise typer.Exit(EXIT_PROBLEMS)
