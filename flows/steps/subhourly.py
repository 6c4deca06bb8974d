"""The separation models that read the logger's own interval, as hourly estimates for the studies to rank."""

import polars as pl

from heliobase.flows.steps import learned
from heliobase.flows.steps.job import Job
from heliobase.models.registry import all_models
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.record import HOUR_S, RECORD_COLUMNS, ghi_record
from heliobase.transforms.best.subhourly import hourly_fractions, lacking_key, runnable_models

_STEP = "subhourly"
_NO_ESTIMATES = pl.Schema(
    {"model": pl.String(), "fit": pl.String(), "start_utc": pl.Datetime("us"), "kd": pl.Float64()}
)


def extra_estimates(job: Job, hours: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """`model`, `fit`, `start_utc` and `kd` for each of `hours`, and notices.

    `hours` are the sunlit ones with GHI: `start_utc`, the observed `kd` where one is scored, and `fold`.
    """
    published = published_fractions(job)
    folds = hours.filter(pl.col("kd").is_not_null()).select("start_utc", "fold").drop_nulls()
    local, notices = learned.own_fractions(job, folds)
    if published.is_empty():
        return pl.DataFrame(schema=_NO_ESTIMATES), []
    fractions = for_every_hour(job, pl.concat([published, local]), hours)
    fit = pl.when(model=boosted_trees.name).then(pl.lit("local")).otherwise(pl.lit("published"))
    estimates = fractions.with_columns(fit=fit).select(_NO_ESTIMATES.names())
    return estimates, notices + (_left_out(job) if folds.height else [])


def published_fractions(job: Job) -> pl.DataFrame:
    """`model`, `start_utc` and `kd` with published coefficients. Only the years that changed are run."""
    years = job.tables.parts("sunlit_intervals")
    for year in years:
        inputs = job.fingerprint(
            job.tables.checksum("sunlit_intervals", part=year), learned.site(job.station)
        )
        if not job.tables.is_fresh(_STEP, inputs, year):
            intervals = job.tables.scan("sunlit_intervals", year).select(RECORD_COLUMNS).collect()
            record = ghi_record(intervals, job.station)
            fractions = hourly_fractions(record, job.station, runnable_models(job.station))
            job.tables.write(_STEP, inputs, {"subhourly_fractions": fractions}, year)
    job.tables.keep_only(_STEP, years)
    return job.tables.scan("subhourly_fractions").drop("station").collect()


def for_every_hour(job: Job, fractions: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """Each model of `fractions` on exactly these hours.

    An hour whose GHI came by closure has no readings of it. There a published model runs on the
    hour's means, and the learned one yields to Engerer2.
    """
    wanted = fractions.select(pl.col("model").unique().sort()).join(hours.select("start_utc"), how="cross")
    found = wanted.join(fractions, on=["model", "start_utc"], how="left", maintain_order="left")
    if not found["kd"].has_nulls():
        return found
    means = job.tables.read("hourly").with_columns(
        duration_s=float(HOUR_S), ghi_is_valid_alone=pl.col("ghi_w_m2").is_not_null()
    )
    coarse = hourly_fractions(ghi_record(means, job.station), job.station, runnable_models(job.station))
    stand_in = pl.col("model").replace(boosted_trees.name, "engerer2")
    return found.join(
        coarse, left_on=[stand_in, "start_utc"], right_on=["model", "start_utc"], how="left",
        maintain_order="left",
    ).select("model", "start_utc", kd=pl.coalesce("kd", "kd_right"))  # fmt: skip


def _left_out(job: Job) -> list[str]:
    """Only a lacking climate is worth a notice: anyone can look it up, while Yang's regime needs his map."""
    names = [m.name for m in all_models(scale="subhourly") if lacking_key(m, job.station) == "climate"]
    advice = 'give the station its Köppen class, such as climate = "Cfa"'
    return [f"Skipped {' and '.join(names)}: {advice}."] if names else []
