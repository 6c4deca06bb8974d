"""What `models_from` takes beyond coefficients: the learned model, and a score where there can be one."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps import learned
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.studies_parts import HOURLY_SEPARATION, PARTS, Inputs, Part
from heliobase.models.registry import get_model
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.learned import ALL_FOLDS, why_unavailable
from heliobase.transforms.studies.ranking import RANKED_FITS
from heliobase.transforms.studies.running import estimate
from heliobase.transforms.studies.scoring import score
from heliobase.transforms.studies.study import Study
from heliobase.warehouse.store import WHOLE

_GROW, _APPLY, _PART = "borrow", "borrowed", "lent"
_STUDIES = {
    "separation": ("separation_hourly",),
    "daily_separation": ("separation_daily",),
    "sunshine": ("global_daily",),
    "temperature": ("global_daily",),
    "sunshine_temperature": ("global_daily",),
    "transposition": ("planes_from_ghi", "planes_from_components"),
}
"""The comparisons that a model of each role is scored in."""


def lenders(job: Job) -> list[Station]:
    """In order of preference. A lender that borrows passes on what it uses, so its own lender comes first."""
    chain = [job.station]
    while (name := chain[0].models_from) and all(station.id != name for station in chain):
        chain.insert(0, job.project.stations[name])
    return chain[:-1]


def borrow_trees(job: Job, lender: Station) -> bool:
    """Estimate the station's hours with what the lender learned. False if that cannot be done.

    Trees only suit readings as long as those that they learned from, so where the two loggers
    differ, they are grown again on the lender's measurements, averaged to suit.
    """
    sky, teacher = learned.Sky(job, job.station), learned.Sky(job, lender)
    if not (lengths := sky.lengths()) or why_unavailable():
        return False
    inputs = job.fingerprint(teacher.tables.checksum("learned_models", part=WHOLE), lender.id, lengths)
    if not job.tables.is_fresh(_GROW, inputs, _PART):
        offered = teacher.tables.read("learned_models", WHOLE)
        trees = offered.filter(pl.col("duration_s").is_in(lengths), fold=ALL_FOLDS)
        if trees.height < len(lengths):
            job.say(f"learning from {lender.id}")
            trees = learned.grow(teacher, lengths, learned.scored_hours(job, lender), [ALL_FOLDS])
        job.tables.write(_GROW, inputs, {"learned_models": trees}, _PART)
    learned.apply(job, _APPLY, sky, _PART)
    return learned.stored_fractions(job, lender.id).head(1).collect().height > 0


def return_unused_trees(job: Job, separation: Choice) -> None:
    if separation.model != boosted_trees.name or separation.ranked_at == job.station.id:
        learned.forget(job, _GROW, _APPLY)


def scores(job: Job, choices: dict[str, Choice], fractions: pl.DataFrame) -> pl.DataFrame:
    """Rows of `model_stats` for what is borrowed. `fractions` has `start_utc` and the separation's `kd`."""
    found = [stats for stats in _scores(job, choices, fractions) if stats.height]
    return pl.concat(found, how="diagonal_relaxed") if found else pl.DataFrame()


def _scores(job: Job, choices: dict[str, Choice], fractions: pl.DataFrame) -> Iterator[pl.DataFrame]:
    inputs, scored = Inputs(job), job.tables.parts("model_stats")
    for role, choice in choices.items():
        kind, _, plane = role.partition(":")
        wanted = _STUDIES.get(kind, ()) if choice.ranked_at not in {None, job.station.id} else ()
        for part in (part for part in PARTS if part.name in wanted and part.name in scored):
            study = _on_ranked_rows(job, part, part.study(inputs))
            study = replace(study, rows=study.rows.filter(plane=plane)) if plane else study
            if part is HOURLY_SEPARATION:
                aligned = study.rows.select(study.keys).join(fractions, study.keys, maintain_order="left")
                estimates = study.complete(aligned["kd"])
            else:
                estimates = estimate(study, get_model(choice.model), choice.values)
            yield score(study, {(choice.model, "borrowed"): estimates})


def _on_ranked_rows(job: Job, part: Part, study: Study) -> Study:
    """The study, scored only on the rows that the station's own ranking is of."""
    stats = job.tables.scan("model_stats", part.name).filter(pl.col("fit").is_in(RANKED_FITS), subset="all")
    ranked = stats.select("model", "fit").unique().collect()
    counts = (
        job.tables.scan(part.estimates, part.name)
        .join(ranked.lazy(), ["model", "fit"], "semi")
        .group_by(pl.col(key).cast(study.rows.schema[key]) for key in study.keys)
        .len("models")
    )
    rows = study.rows.join(counts.collect(), study.keys, "left", maintain_order="left")
    is_shared = pl.col("models").eq_missing(ranked.height)
    return replace(study, rows=rows.with_columns(pl.col("is_scored") & is_shared))
