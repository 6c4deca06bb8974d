"""The best estimate: one complete hourly series, its planes, and their daily and monthly sums."""

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps.estimate import subhourly
from heliobase.flows.steps.estimate.studies import aggregates_of
from heliobase.flows.steps.job import Job
from heliobase.models.subhourly_other import boosted_trees, boosted_trees_world
from heliobase.transforms.best import borrowing
from heliobase.transforms.best.choice import TREES, Choice, Ranking, choose
from heliobase.transforms.best.estimate import best_hours, listing
from heliobase.transforms.best.without_ghi import from_estimated_ghi, lent_coefficients
from heliobase.transforms.learned import world
from heliobase.transforms.studies.station import AGGREGATES
from heliobase.warehouse.store import WHOLE

_STEP = "best"
_FRACTIONS = ("hourly_fractions", "learned_fractions")


def run_best(job: Job) -> list[str]:
    """Call it once the studies of every station are done, since it may use those of `models_from`."""
    lenders, settings = borrowing.lenders(job.station, job.project.stations), job.project.settings
    ranked = [*lenders, job.station]

    def inputs() -> str:
        read = (
            job.tables.checksum(*AGGREGATES, "daily_planes", *_FRACTIONS),
            [_fitted_state(job, station) for station in ranked],
        )
        return job.fingerprint(job.fit == "none", settings.coverage, settings.models, ranked, read)

    if not job.tables.is_fresh(_STEP, inputs()):
        job.say("making the best estimate")
        choices, notices = choices_of(job, ranked), []
        borrowed = [choice.model for choice in choices.values() if borrowing.is_borrowed(choice, job.station)]
        if job.fit != "none" and boosted_trees.name not in borrowed:
            subhourly.drop_borrowed_trees(job)
        if lenders and not borrowed:
            notices = [f"Nothing was borrowed from {lenders[-1].id} (models_from): it has ranked no models."]
        if choices["separation"].model not in TREES and (problem := world.why_unavailable()):
            notices.append(f"Skipped {boosted_trees_world.name}: {problem}.")
        frames, said = _best_tables(job, choices, [] if job.fit == "none" else lenders)
        job.tables.write(_STEP, inputs(), frames, notices=notices + said)
    return job.tables.notices(_STEP)


def choices_of(job: Job, ranked: list[Station]) -> dict[str, Choice]:
    """The model for each role, from the first of these stations that has ranked one."""
    rankings = []
    for station in ranked:
        tables = job.tables_of(station.id)
        stats = tables.scan("model_stats").filter(pl.col("subset").is_in(["all", "own_rows"]))
        # A station that this run left out may still have the scores of its local fits.
        stats = stats.filter(fit="published") if job.fit == "none" else stats
        rankings.append(Ranking(station, stats.collect(), tables.read("model_coefficients")))
    reading_s = job.tables.scan("hourly_fractions").select(pl.median("duration_s")).collect().item()
    return choose(
        job.station,
        rankings,
        reading_s,
        lambda lender: subhourly.borrow_trees(job, aggregates_of(job, lender)),
    )


def _fitted_state(job: Job, station: Station) -> list[str]:
    """Changes with a station's rankings and fits, not with what its best estimate adds to their tables."""
    tables = job.tables_of(station.id)
    scores = [
        tables.checksum("model_stats", part=part) for part in tables.parts("model_stats") if part != WHOLE
    ]
    return [*scores, tables.checksum("model_coefficients"), tables.checksum("learned_models", part=WHOLE)]


def _best_tables(
    job: Job, choices: dict[str, Choice], lenders: list[Station]
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    aggregates = aggregates_of(job, job.station)
    if (best := best_hours(aggregates, job.tables.scan, choices)) is None:
        return {}, []
    tables = best.tables(job.project.settings.coverage.month_days) | {"best_models": listing(choices)}
    tables["model_stats"] = borrowing.borrowed_scores(aggregates, job.tables.scan, choices, best.fractions)
    lent = lent_coefficients([job.tables_of(lender.id).read("model_coefficients") for lender in lenders])
    more, notices = from_estimated_ghi(aggregates, job.tables.scan, best, tables["monthly_best"], lent)
    return tables | more, notices
