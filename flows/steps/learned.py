"""Grows, stores and applies the learned separation model."""

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps.job import Job
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best import learned
from heliobase.transforms.best.features import describe_slots
from heliobase.transforms.best.record import MINUTE_S, RECORD_COLUMNS, ghi_record
from heliobase.transforms.studies.folds import FOLDS
from heliobase.transforms.studies.separation import hourly_study
from heliobase.warehouse.store import WHOLE

_GROW, _APPLY = "learn", "learned"
_NAME = boosted_trees.name


class Sky:
    """A station's GHI readings as the trees see them. Growing and applying share the work."""

    def __init__(self, job: Job, station: Station) -> None:
        self.station, self.tables = station, job.tables_of(station.id)
        self.years = self.tables.parts("sunlit_intervals")
        self._slots: dict[tuple[str, float, float, float, int], pl.DataFrame] = {}

    def lengths(self, year: str | None = None) -> list[float]:
        """How long its readings are, shortest first."""
        readings = self.tables.scan("sunlit_intervals", year).filter("ghi_is_valid_alone")
        lengths = readings.select(pl.col("duration_s").unique().clip(MINUTE_S).unique().sort())
        return lengths.collect().to_series().to_list()

    def slots(self, year: str, lengths: list[float], averaged_to_s: float, slot_s: int) -> pl.DataFrame:
        """The slots of those readings whose length is within the range of `lengths`."""
        key = (year, lengths[0], lengths[-1], averaged_to_s, slot_s)
        if key not in self._slots:
            is_wanted = pl.col("duration_s").clip(MINUTE_S).is_between(lengths[0], lengths[-1])
            intervals = self.tables.scan("sunlit_intervals", year).filter(is_wanted).select(RECORD_COLUMNS)
            record = ghi_record(intervals.collect(), self.station, int(averaged_to_s))
            self._slots[key] = describe_slots(record, self.station, averaged_to_s, slot_s)
        return self._slots[key]

    def beam(self, year: str | None = None) -> pl.LazyFrame:
        return learned.observed_beam(self.tables.scan("sunlit_intervals", year))


def site(station: Station) -> dict[str, object]:
    """What the models take from a station file."""
    keys = {"latitude", "longitude", "altitude_m", "utc_offset", "climate", "yang5_regime"}
    return {key: str(getattr(station, key)) for key in sorted(keys)}


def learn(job: Job) -> list[str]:
    """Bring the station's own trees and their estimates up to date, as `job.fit` allows. Gives notices."""
    if job.fit == "none":
        forget(job, _GROW, _APPLY)
        return []
    sky = Sky(job, job.station)
    read = job.tables.checksum("sunlit_intervals", "hourly")
    inputs = job.fingerprint(read, site(job.station), job.project.settings.models.min_solar_altitude_deg)
    if job.fit == "refit" and not job.tables.is_fresh(_GROW, inputs):
        trees, problem = pl.DataFrame(), None
        if (hours := scored_hours(job, job.station)).len() and not (problem := learned.why_unavailable()):
            job.say(f"learning {_NAME}")
            trees = grow(sky, sky.lengths(), hours, [*range(FOLDS), learned.ALL_FOLDS])
            if trees.is_empty():
                problem = f"it needs {learned.FEWEST_HOURS} hours of GHI with DNI or DHI outside each fold"
        notices = [f"Skipped {_NAME}: {problem}."] if problem else []
        job.tables.write(_GROW, inputs, {"learned_models": trees}, notices=notices)
    apply(job, _APPLY, sky, WHOLE)
    return job.tables.notices(_GROW) + list(dict.fromkeys(job.tables.notices(_APPLY)))


def forget(job: Job, *steps: str) -> None:
    for step in steps:
        job.tables.keep_only(step, [])


def scored_hours(job: Job, station: Station) -> pl.Series:
    """The hours that every other local fit of separation learns from."""
    study = hourly_study(job.tables_of(station.id).read("hourly"), station, job.project.settings)
    return study.rows.filter("is_scored")["start_utc"]


def grow(teacher: Sky, lengths: list[float], hours: pl.Series, without: list[int]) -> pl.DataFrame:
    """Rows of `learned_models` for readings of each length; none unless every length can be served.

    Trees learn from readings as long as those that they will be given: the teacher's shorter ones
    are averaged, and where it has too few of those, it is the pupil's that will be.
    """
    taught, grown = teacher.lengths(), []
    for length in lengths:
        for averaged_to_s in [length, *(longer for longer in taught if longer > length)]:
            if (trees := _grow_at(teacher, averaged_to_s, hours, without)) is not None:
                grown.append(trees.with_columns(duration_s=length, trained_at=pl.lit(teacher.station.id)))
                break
        else:
            return pl.DataFrame()
    return pl.concat(grown) if grown else pl.DataFrame()


def apply(job: Job, step: str, sky: Sky, part: str) -> None:
    """Store what the trees in this part of `learned_models` give. Only the years that changed are run."""
    years = sky.years if part in job.tables.parts("learned_models") else []
    what = (site(job.station), job.tables.checksum("learned_models", part=part))
    for year in years:
        inputs = job.fingerprint(what, job.tables.checksum("sunlit_intervals", part=year))
        if not job.tables.is_fresh(step, inputs, year):
            fractions, notices = _estimate(sky, year, job.tables.read("learned_models", part))
            job.tables.write(step, inputs, {"learned_fractions": fractions}, year, notices)
    job.tables.keep_only(step, years)


def stored_fractions(job: Job, trained_at: str) -> pl.LazyFrame:
    return job.tables.scan("learned_fractions").filter(trained_at=trained_at)


def _grow_at(teacher: Sky, reading_s: float, hours: pl.Series, without: list[int]) -> pl.DataFrame | None:
    slot_s, station = learned.slot_length(reading_s, teacher.beam()), teacher.station
    known = [
        learned.examples(teacher.slots(year, lengths, reading_s, slot_s), beam, hours, station, slot_s)
        for year in teacher.years
        if (lengths := [length for length in teacher.lengths(year) if length <= reading_s])
        and (beam := teacher.beam(year).collect()).height
    ]
    trees = learned.grow(pl.concat(known), without) if known else None
    return None if trees is None else trees.with_columns(averaged_to_s=reading_s, slot_s=slot_s)


def _estimate(sky: Sky, year: str, trees: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Kept trees may not take these readings: a logger's interval can change, and a release's features."""
    if problem := learned.why_unavailable():
        return pl.DataFrame(), [f"Skipped {_NAME}: {problem}."]
    estimates, notices = [], []
    for length in sky.lengths(year):
        own = trees.filter(duration_s=length)
        slots = sky.slots(year, [length], own["averaged_to_s"][0], own["slot_s"][0]) if own.height else None
        if slots is not None and learned.fits_features(own["trees"][0], slots):
            estimates.append(learned.estimate(slots, own, sky.station))
        else:
            notices.append(f"Skipped {_NAME} on readings of {length / 60:g} min: it needs a run that refits.")
    if not estimates:
        return pl.DataFrame(), notices
    # An hour in which the logger's interval changed is estimated from its shorter readings.
    hours = pl.concat(estimates).unique("start_utc", keep="first").sort("start_utc")
    return hours.with_columns(trained_at=pl.lit(trees["trained_at"][0])), notices
