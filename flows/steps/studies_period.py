"""A station's scores for a part of its record, from the stored estimates. Nothing is fitted or written."""

from dataclasses import replace
from datetime import date

import polars as pl

from heliobase.config import Project, Station
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.studies_parts import PARTS, Inputs
from heliobase.transforms.studies.planes import ROUTES
from heliobase.transforms.studies.scoring import score
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.schemas import all_tables


def rescore(
    project: Project, station: Station, start: date | None, end: date | None
) -> dict[str, pl.DataFrame]:
    """`model_stats` and `orientations` for the local days from `start` to `end`, both included.

    A month counts only if it lies wholly within them.
    """
    job = Job(project, station)
    inputs, day = Inputs(job), pl.col("date")

    def within(last_day: pl.Expr) -> pl.Expr:
        return (day >= (start or date.min)) & (last_day <= (end or date.max))

    stats = []
    for part in PARTS:
        study = part.study(inputs)
        rows = study.rows.filter(within(day.dt.month_end() if study.block == "month" else day))
        study = replace(study, rows=rows)
        columns = dict.fromkeys(["model", "fit", *study.keys, *study.quantities.values()])
        stored = job.tables.scan(part.estimates, part.name).select(*columns)
        stored = stored.cast({key: rows.schema[key] for key in study.keys}, strict=False)
        stored = stored.join(rows.lazy(), study.keys, "semi", maintain_order="left")
        stats.append(score(study, study.align(stored.collect())))
    grids = [inputs.orientations(route, within(day)) for route in ROUTES]
    return {
        name: _table(name, station, frames)
        for name, frames in (("model_stats", stats), ("orientations", grids))
    }


def _table(name: str, station: Station, frames: list[pl.DataFrame]) -> pl.DataFrame:
    schema = polars_schema(all_tables()[name])
    rows = [
        conform(frame.with_columns(station=pl.lit(station.id)), schema) for frame in frames if frame.height
    ]
    return pl.concat([schema.to_frame(), *rows])
