"""The separation models that read the logger's own interval, as hourly estimates for the studies to rank."""

import polars as pl

from heliobase.flows.steps import learned
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.threads import side_by_side
from heliobase.models.registry import all_models
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.record import RECORD_COLUMNS, ghi_record
from heliobase.transforms.best.subhourly import hourly_fractions, lacking_key

_STEP = "subhourly"


def extra_estimates(job: Job, hours: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """`model`, `fit`, `start_utc` and `kd` for those of `hours` that have readings of GHI, and notices.

    `hours` are the sunlit ones with GHI: `start_utc`, and the observed `kd` where one is scored.
    """
    notices = refresh(job)
    published = published_fractions(job).select("model", pl.lit("published").alias("fit"), "start_utc", "kd")
    local = learned.stored_fractions(job, job.station.id).select(
        model=pl.lit(boosted_trees.name), fit=pl.lit("local"), start_utc="start_utc", kd="held_out_kd"
    )
    estimates = pl.concat([published, local]).join(
        hours.lazy().select("start_utc"), on="start_utc", how="semi", maintain_order="left"
    )
    return estimates.collect(), notices + (_left_out(job) if hours["kd"].count() else [])


def refresh(job: Job) -> list[str]:
    """Bring the stored fractions of all these models up to date. Gives notices."""
    _run_published(job)
    return learned.learn(job)


def published_fractions(job: Job) -> pl.LazyFrame:
    return job.tables.scan("subhourly_fractions").select("model", "start_utc", "duration_s", "kd")


def _run_published(job: Job) -> None:
    """Only the years that changed are run."""
    years = job.tables.parts("sunlit_intervals")

    def update(year: str) -> None:
        inputs = job.fingerprint(
            job.tables.checksum("sunlit_intervals", part=year), learned.site(job.station)
        )
        if not job.tables.is_fresh(_STEP, inputs, year):
            intervals = job.tables.scan("sunlit_intervals", year).select(RECORD_COLUMNS).collect()
            fractions = hourly_fractions(ghi_record(intervals, job.station), job.station)
            job.tables.write(_STEP, inputs, {"subhourly_fractions": fractions}, year)

    list(side_by_side(update, years))
    job.tables.keep_only(_STEP, years)


def _left_out(job: Job) -> list[str]:
    """Only a lacking climate is worth a notice: anyone can look it up, while Yang's regime needs his map."""
    names = [m.name for m in all_models(scale="subhourly") if lacking_key(m, job.station) == "climate"]
    advice = 'give the station its Köppen class, such as climate = "Cfa"'
    return [f"Skipped {' and '.join(names)}: {advice}."] if names else []
