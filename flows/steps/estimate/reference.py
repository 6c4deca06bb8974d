"""A station's reference series: read when its files change, and adapted when the overlap does."""

from datetime import timedelta

import polars as pl

from heliobase.config import ConfigError
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.outcome import Outcome
from heliobase.transforms.readers import ReadError
from heliobase.transforms.reference.files import read_reference
from heliobase.transforms.reference.hours import checked, on_hours
from heliobase.transforms.reference.series import adapted_series, sound_measurements
from heliobase.warehouse.logger import raw_files

READING, ADAPTING = "reference_files", "reference"


def run_reference(job: Job, outcome: Outcome) -> None:
    """A series that cannot be read whole is a problem of the run, and is not used."""
    tables, station = job.tables, job.station
    try:
        _read(job)
    except (ReadError, ConfigError) as error:
        outcome.problems.append(f"The reference series is not used: {error}")
        for step in (READING, ADAPTING):
            tables.keep_only(step, ())
        return
    first, last = (
        tables.scan("reference_given").select(a=pl.min("start_utc"), b=pl.max("start_utc")).collect().row(0)
    )
    day = timedelta(days=1)
    hourly, daily = sound_measurements(tables.scan, tables.read("blamed_periods"), first - day, last + day)
    contents = [int(rows.hash_rows().sum()) for rows in (hourly, daily)]
    inputs = job.fingerprint(
        _site(job), station.albedo, station.planes, tables.checksum("reference_given"), contents
    )
    if not tables.is_fresh(ADAPTING, inputs):
        job.say("adapting the reference series")
        frames, notices = adapted_series(tables.read("reference_given"), hourly, daily, station)
        tables.write(ADAPTING, inputs, frames, notices=notices)
    outcome.notices += tables.notices(READING) + tables.notices(ADAPTING)


def _site(job: Job) -> object:
    return job.station.model_dump(include={"latitude", "longitude", "altitude_m", "utc_offset"})


def _read(job: Job) -> None:
    reference = job.station.reference
    assert reference is not None
    files = raw_files.find(job.project.root, reference.files)
    if not files:
        raise ReadError(f"no file matches {', '.join(reference.files)}.")
    states = [(name, path.stat().st_size, path.stat().st_mtime_ns) for name, path in files.items()]
    if job.tables.is_fresh(READING, inputs := job.fingerprint(_site(job), reference, states)):
        return
    job.say("reading the reference series")
    frames, notices = [], []
    for name, path in files.items():
        try:
            rows, said = read_reference(path, job.station)
            frames.append(checked(rows, job.station))
        except ReadError as error:
            raise ReadError(f"{name}: {error}.") from error
        notices += said
    hours = on_hours(pl.concat(frames), job.station)
    if hours.is_empty():
        raise ReadError("it has no whole day. Check its `interval`.")
    job.tables.write(READING, inputs, {"reference_given": hours}, notices=list(dict.fromkeys(notices)))
