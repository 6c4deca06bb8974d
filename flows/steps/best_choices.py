"""The models of the best estimate: those of `models_from`, else the station's own best, else defaults."""

from collections.abc import Callable

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps import borrowing, learned
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.subhourly import for_every_hour, published_fractions
from heliobase.models.registry import all_models
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.choice import Choice, Ranking
from heliobase.transforms.best.record import HOUR_S
from heliobase.transforms.best.series import Separation
from heliobase.transforms.best.subhourly import runnable_models

_FINE_S = 900
"""Readings up to this long show enough of the clouds' flicker for the sub-hourly models to win."""


def choose(job: Job) -> tuple[dict[str, Choice], list[str]]:
    """The model for each role of `best_models`, and notices."""
    lender = job.project.stations.get(job.station.models_from or "")
    rankings = [_ranking(job, station) for station in (lender, job.station) if station]
    hourly = {model.name for model in all_models("separation", "hourly")}
    subhourly = {model.name for model in runnable_models(job.station)}
    lengths = learned.Sky(job, job.station).lengths()

    def first(ask: Callable[[Ranking], Choice | None], default: str) -> Choice:
        return next((choice for ranking in rankings if (choice := ask(ranking))), Choice(default))

    def separation(ranking: Ranking) -> Choice | None:
        def can_run(name: str) -> bool:
            if name == boosted_trees.name:
                return ranking.station is job.station or borrowing.borrow_trees(job, ranking.station)
            # A lender's winner among one-minute models says nothing of it on hourly means.
            is_fine = ranking.station is job.station or bool(lengths and lengths[-1] <= _FINE_S)
            return name in hourly or (name in subhourly and is_fine)

        return ranking.separation(can_run)

    choices = {
        "separation": first(separation, _default_separation(lengths)),
        "daily_separation": first(Ranking.daily_separation, "erbs_daily"),
        "sunshine": first(lambda ranking: ranking.from_weather("sunshine"), "angstrom_prescott"),
        "temperature": first(lambda ranking: ranking.from_weather("temperature"), "hargreaves_samani"),
        "profile": first(Ranking.profile, "collares_pereira_rabl_rt"),
    }
    with_both = first(lambda ranking: ranking.from_weather("sunshine", "temperature"), "angstrom_prescott")
    if with_both != choices["sunshine"]:
        choices["sunshine_temperature"] = with_both
    for name, plane in sorted(job.station.planes.items()):
        found = (choice for ranking in rankings if (choice := ranking.transposition(plane)))
        choices[f"transposition:{name}"] = next(found, Choice("perez_1990"))

    if (choices["separation"].model, choices["separation"].ranked_at) != (
        boosted_trees.name,
        job.station.models_from,
    ):
        borrowing.return_trees(job)
    if lender and all(choice.ranked_at != lender.id for choice in choices.values()):
        return choices, [f"Nothing was borrowed from {lender.id} (models_from): it has no ranking of models."]
    return choices, []


def separate(job: Job, hours: pl.DataFrame, choice: Choice) -> Separation:
    """The chosen model's diffuse fraction for these sunlit hours."""
    is_borrowed = choice.ranked_at not in {None, job.station.id}
    if choice.model in {model.name for model in all_models("separation", "hourly")}:
        kd = choice.apply(hours.drop("kd"))["kd"]
        if choice.fit == "local" and not is_borrowed:
            held_out = job.tables.scan("hourly_estimates").filter(model=choice.model, fit="local").collect()
            kd = _for(hours, held_out, "kd").fill_null(kd)
        return Separation(kd, pl.Series([False]))

    if choice.model == boosted_trees.name:
        fractions = learned.stored_fractions(job, str(choice.ranked_at))
    else:
        fractions = published_fractions(job).filter(model=choice.model)
    fractions = for_every_hour(job, fractions, hours.drop_nulls("ghi_w_m2"))
    return Separation(_for(hours, fractions, "kd"), _is_fine(job, hours))


def _ranking(job: Job, station: Station) -> Ranking:
    tables = job.tables_of(station.id)
    stats = tables.scan("model_stats").filter(subset="all")
    # A lender that this run left out may still hold local fits.
    stats = stats.filter(fit="published") if job.fit == "none" else stats
    return Ranking(station, stats.collect(), tables.read("model_coefficients"))


def _default_separation(lengths: list[float]) -> str:
    """For a station that cannot rank: the published model that does best elsewhere on such readings."""
    return "starke_2018_brazil" if lengths and lengths[-1] <= _FINE_S else "skartveit_1998"


def _is_fine(job: Job, hours: pl.DataFrame) -> pl.Series:
    offset = job.station.utc_offset
    fine = (
        job.tables.scan("sunlit_intervals")
        .filter("ghi_is_valid_alone", pl.col("duration_s") > _FINE_S)
        .select(((pl.col("start_utc") + offset).dt.truncate(f"{HOUR_S}s") - offset).unique())
        .collect()
    )
    return ~hours["start_utc"].is_in(fine["start_utc"].implode())


def _for(hours: pl.DataFrame, values: pl.DataFrame, column: str) -> pl.Series:
    return hours.select("start_utc").join(values, "start_utc", "left", maintain_order="left")[column]
