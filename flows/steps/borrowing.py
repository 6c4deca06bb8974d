"""What `models_from` takes beyond coefficients: the learned model, and a score where there can be one."""

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps import learned
from heliobase.flows.steps.job import Job
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.learned import ALL_FOLDS, why_unavailable

_GROW, _APPLY = "borrow", "borrowed"


def lenders(job: Job) -> list[Station]:
    """In order of preference. A lender that borrows passes on what it uses, so its own lender comes first."""
    chain = [job.station]
    while (name := chain[0].models_from) and all(station.id != name for station in chain):
        chain.insert(0, job.project.stations[name])
    return chain[:-1]


def fitted_state(job: Job, station: Station) -> list[object]:
    """A station's rankings and trees, without what its best estimate adds to those tables."""
    tables = job.tables_of(station.id)
    ranked = tables.scan("model_stats").filter(pl.col("fit") != "borrowed", subset="all")
    trees = tables.scan("learned_models").filter(trained_at=station.id).select("trees")
    return [ranked.select("model", "fit", "rmse").collect().rows(), trees.collect().rows()]


def borrow_trees(job: Job, lender: Station) -> bool:
    """Estimate the station's hours with what the lender learned. False if that cannot be done.

    Trees only suit readings as long as those that they learned from, so where the two loggers
    differ, they are grown again on the lender's measurements, averaged to suit.
    """
    sky = learned.Sky(job, job.station)
    lengths = sky.lengths()
    if not lengths or why_unavailable():
        return False
    offered = learned.stored_trees(job, lender.id, lender.id).filter(fold=ALL_FOLDS)
    inputs = job.fingerprint(offered["trees"].to_list(), lender.id, lengths)
    if not job.tables.is_fresh(_GROW, inputs):
        trees = offered.filter(pl.col("duration_s").is_in(lengths))
        if not learned.serves(trees, sky):
            job.say(f"learning from {lender.id}")
            trees = learned.grow(learned.Sky(job, lender), lengths, _scored_hours(job, lender), [ALL_FOLDS])
        job.tables.write(_GROW, inputs, {"learned_models": trees})
    trees = learned.stored_trees(job, job.station.id, lender.id)
    learned.apply(job, _APPLY, sky, trees, learned.NO_FOLDS)
    return trees.height > 0


def return_unused_trees(job: Job, separation: Choice) -> None:
    if separation.model != boosted_trees.name or separation.ranked_at == job.station.id:
        job.tables.keep_only(_GROW, [])
        job.tables.keep_only(_APPLY, [])


def scores(
    job: Job, choices: dict[str, Choice], hours: pl.DataFrame, kd: pl.Series, daily: pl.DataFrame
) -> pl.DataFrame:
    return pl.DataFrame()


def _scored_hours(job: Job, lender: Station) -> pl.DataFrame:
    is_high = pl.col("solar_altitude_deg") > job.project.settings.models.min_solar_altitude_deg
    hours = job.tables_of(lender.id).scan("hourly").filter(is_high, pl.col("kd").is_not_null())
    return hours.select("start_utc", fold=0).collect()
