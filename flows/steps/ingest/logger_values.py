"""The two small tables through which the view `logger_values` reads the stored logger rows."""

import contextlib

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps.ingest.logged import LoggedYears
from heliobase.flows.steps.ingest.logger_files import layout_of
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.threads import in_parallel
from heliobase.transforms.spans import spans
from heliobase.warehouse.errors import DamageError
from heliobase.warehouse.logger.ledger import Ledger

_STEP = "logger_values"
_COUNTERS = {"RECORD", "RECNBR"}
"""Record 7999 is no mark for a missing value."""


def index_logger_values(job: Job, ledger: Ledger) -> None:
    station, logged = job.station, LoggedYears(job.station, ledger)

    def update(year: int) -> None:
        inputs = job.fingerprint(
            station.model_dump(include={"id", "sources", "utc_offset", "clock_corrections"}),
            ["label" in source.model_fields_set for source in station.sources.values()],
            logged.fingerprint(year),
        )
        if not job.tables.is_fresh(_STEP, inputs, str(year)):
            with contextlib.suppress(DamageError):  # measuring the year names it
                job.tables.write(
                    _STEP, inputs, _index(station, logged, year, ledger.folder.path.name), str(year)
                )

    list(in_parallel(update, logged.years))
    job.tables.keep_only(_STEP, map(str, logged.years))


def _index(station: Station, logged: LoggedYears, year: int, folder: str) -> dict[str, pl.DataFrame]:
    (stored, files), parts = logged.read(year, stamps_only=True), logged.parts(year)
    found = spans(station, year, stored, files["path"], [part.rows for _, part in parts])
    if found.is_empty():
        return {}
    names = pl.Series([f"{folder}/{part.name}".lower() for _, part in parts])
    columns = [
        {
            "source": source,
            "part": stored_as,
            "year": year,
            "field": field,
            "name": name,
            "decimals": part.decimals.get(field, 0),
            "marks": []
            if name in _COUNTERS
            else [*layout_of(part).missing, *station.sources[source].numeric_marks],
        }
        for (source, part), stored_as in zip(parts, names, strict=True)
        for field, name in zip(part.columns, part.about["stored"], strict=True)
        if not field.startswith("_")
    ]
    return {
        "logger_spans": found.with_columns(part=names.gather(found["part"])),
        "logger_columns": pl.DataFrame(columns, schema_overrides={"marks": pl.List(pl.Float64)}).unique(
            ["source", "part", "field"], maintain_order=True
        ),
    }
