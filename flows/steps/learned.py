"""Grows, stores and applies the learned separation model."""

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps.job import Job
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best import learned
from heliobase.transforms.best.features import describe_slots
from heliobase.transforms.best.record import MINUTE_S, RECORD_COLUMNS, ghi_record

_GROW, _APPLY = "learn", "learned"
_NAME = boosted_trees.name
_NO_FRACTIONS = pl.Schema({"start_utc": pl.Datetime("us"), "kd": pl.Float64()})
NO_FOLDS = pl.DataFrame(schema={"start_utc": pl.Datetime("us"), "fold": pl.Int32()})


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


def site(station: Station) -> dict[str, object]:
    """What the models take from a station file."""
    keys = {"latitude", "longitude", "altitude_m", "utc_offset", "climate", "yang5_regime"}
    return {key: str(getattr(station, key)) for key in sorted(keys)}


def learn(job: Job, hours: pl.DataFrame) -> list[str]:
    """Learn from those `hours` (`start_utc`, `fold`) with `is_scored`, and estimate them all. Gives notices."""
    sky, folds = Sky(job, job.station), hours.filter("is_scored").select("start_utc", "fold")
    problem = None if job.fit == "none" or folds.is_empty() else learned.why_unavailable()
    if job.fit == "none" or folds.is_empty() or problem:
        job.tables.keep_only(_GROW, [])
        job.tables.keep_only(_APPLY, [])
        return [f"Skipped {_NAME}: {problem}."] if problem else []

    inputs = job.fingerprint(job.tables.checksum("sunlit_intervals"), site(job.station), _summary(folds))
    if not job.tables.is_fresh(_GROW, inputs) and not (job.fit == "keep" and _can_keep(job, sky)):
        job.say(f"learning {_NAME}")
        trees = grow(sky, sky.lengths(), folds, [*hours["fold"].unique().sort(), learned.ALL_FOLDS])
        lack = f"it needs {learned.FEWEST_HOURS} hours of GHI with DNI or DHI outside each fold"
        notices = [f"Skipped {_NAME}: {lack}."] if trees.is_empty() else []
        job.tables.write(_GROW, inputs, {"learned_models": trees}, notices=notices)

    trees = stored_trees(job, job.station.id, job.station.id)
    apply(job, _APPLY, sky, trees, hours.select("start_utc", "fold"))
    return job.tables.notices(_GROW)


def stored_trees(job: Job, station: str, trained_at: str) -> pl.DataFrame:
    return job.tables_of(station).scan("learned_models").filter(trained_at=trained_at).collect()


def grow(teacher: Sky, lengths: list[float], folds: pl.DataFrame, without: list[int]) -> pl.DataFrame:
    """Rows of `learned_models` for readings of each length; none unless every length can be served.

    Trees learn from readings as long as those that they will be given: the teacher's shorter ones
    are averaged, and where it has too few of those, it is the pupil's that will be.
    """
    beam = learned.observed_beam(teacher.tables.scan("sunlit_intervals")).collect()
    taught, grown = teacher.lengths(), []
    for length in lengths:
        for averaged_to_s in [length, *(longer for longer in taught if longer > length)]:
            if (trees := _grow_at(teacher, averaged_to_s, beam, folds, without)) is not None:
                grown.append(trees.with_columns(duration_s=length, trained_at=pl.lit(teacher.station.id)))
                break
        else:
            return pl.DataFrame()
    return pl.concat(grown) if grown else pl.DataFrame()


def apply(job: Job, step: str, sky: Sky, trees: pl.DataFrame, folds: pl.DataFrame) -> None:
    """Store the diffuse fractions that these trees give. Only the years that changed are run."""
    years = sky.years if trees.height else []
    teacher = trees["trained_at"][0] if years else ""
    what = job.fingerprint(site(job.station), teacher, trees["trees"].to_list() if years else None)
    for year in years:
        local_year = (pl.col("start_utc") + job.station.utc_offset).dt.year()
        held_out = folds.filter(local_year == int(year))
        inputs = job.fingerprint(what, job.tables.checksum("sunlit_intervals", part=year), _summary(held_out))
        if not job.tables.is_fresh(step, inputs, year):
            fractions = _estimate(sky, year, trees, held_out).with_columns(trained_at=pl.lit(teacher))
            job.tables.write(step, inputs, {"learned_fractions": fractions}, year)
    job.tables.keep_only(step, years)


def stored_fractions(job: Job, trained_at: str) -> pl.LazyFrame:
    return job.tables.scan("learned_fractions").filter(trained_at=trained_at).select("start_utc", "kd")


def _grow_at(
    teacher: Sky, reading_s: float, beam: pl.DataFrame, folds: pl.DataFrame, without: list[int]
) -> pl.DataFrame | None:
    slot_s = learned.slot_length(reading_s, beam)
    slots = [
        teacher.slots(year, lengths, reading_s, slot_s)
        for year in teacher.years
        if (lengths := [length for length in teacher.lengths(year) if length <= reading_s])
    ]
    if not slots:
        return None
    trees = learned.grow(learned.examples(pl.concat(slots), beam, folds, teacher.station, slot_s), without)
    return None if trees is None else trees.with_columns(averaged_to_s=reading_s, slot_s=slot_s)


def _estimate(sky: Sky, year: str, trees: pl.DataFrame, folds: pl.DataFrame) -> pl.DataFrame:
    """An hour in which the logger's interval changed is estimated from its shorter readings."""
    estimates = [pl.DataFrame(schema=_NO_FRACTIONS)]
    for length in sky.lengths(year):
        own = trees.filter(duration_s=length)
        slots = sky.slots(year, [length], own["averaged_to_s"][0], own["slot_s"][0])
        estimates.append(learned.estimate(slots, own, folds))
    return pl.concat(estimates).unique("start_utc", keep="first").sort("start_utc")


def _can_keep(job: Job, sky: Sky) -> bool:
    return serves(stored_trees(job, job.station.id, job.station.id), sky)


def serves(trees: pl.DataFrame, sky: Sky) -> bool:
    """Whether stored trees take these readings: a logger's interval can change, and a release's features."""
    if trees.is_empty() or not sky.years or not set(sky.lengths()) <= set(trees["duration_s"]):
        return False
    first = trees.row(0, named=True)
    slots = sky.slots(sky.years[-1], [first["duration_s"]], first["averaged_to_s"], first["slot_s"])
    return learned.fits_features(first["trees"], slots)


def _summary(folds: pl.DataFrame) -> int:
    return int(folds.hash_rows().bitwise_xor() or 0)
