"""`heliobase calibrate`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from heliobase.config import ConfigError, load_project
from heliobase.flows.cli.language import language
from heliobase.flows.cli.options import EXIT_PROBLEMS, ProjectDir, console, day_option, errors, tell


def command(
    sensor: Annotated[str, typer.Argument(metavar="SENSOR", help="Its variable, such as ghi_spare.")],
    against: Annotated[
        str | None,
        typer.Option(
            metavar="SENSOR", help="The reference: another sensor, or `components` for the other two."
        ),
    ] = None,
    station: Annotated[str | None, typer.Option(metavar="ID", help="Needed if there are several.")] = None,
    first: Annotated[datetime | None, day_option("First day, in station standard time.", "--from")] = None,
    last: Annotated[datetime | None, day_option("Last day, included.", "--to", "--until")] = None,
    band: Annotated[bool, typer.Option("--band", help="Fit its shadow band's factors instead.")] = False,
    project: ProjectDir = Path(),
) -> None:
    """Calibrate a sensor against another, and print the entry for the station file."""
    from heliobase.flows.steps.calibrate import calibrate_sensor, fit_band_factors, write_response
    from heliobase.transforms.instruments.calibration import Result
    from heliobase.transforms.instruments.pairs import Comparison, RefusedError

    loaded = load_project(project)
    chosen = loaded.select([station] if station else None)
    if len(chosen) != 1:
        raise ConfigError(f"Say which station with --station: {', '.join(each.id for each in chosen)}.")
    comparison, step = (
        Comparison.of(chosen[0], sensor, against),
        fit_band_factors if band else calibrate_sensor,
    )
    try:
        result = step(loaded, comparison, first.date() if first else None, last.date() if last else None)
    except RefusedError as refusal:
        tell(str(refusal), "red", on=errors)
        raise typer.Exit(EXIT_PROBLEMS) from None
    if isinstance(result, Result):
        path = write_response(loaded, result, language())
        tell(f"{comparison.station.id}: wrote {path}")
    for sentence in result.sentences():
        tell(sentence)
    if block := result.block():
        console.print(f"\n{block}", soft_wrap=True)
