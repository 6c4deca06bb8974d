"""The models of the best estimate: those of `models_from`, else the station's own best, else defaults."""

from collections.abc import Callable

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps import borrowing, learned
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.studies_parts import PARTS
from heliobase.flows.steps.subhourly import published_fractions
from heliobase.models.registry import all_models
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms.best.choice import Choice, Ranking
from heliobase.transforms.best.series import Separation
from heliobase.transforms.best.subhourly import runnable_models
from heliobase.warehouse.store import WHOLE

_FINE_S = 600
"""Readings up to this long show enough of the clouds' flicker for the sub-hourly models to win."""

_HOURLY_DEFAULT = Choice("skartveit_1998")


def choose(job: Job, ranked: list[Station]) -> dict[str, Choice]:
    """The model for each role of `best_models`, from the first of these stations that has ranked one."""
    rankings = [_ranking(job, station) for station in ranked]
    subhourly = {model.name for model in runnable_models(job.station)}
    is_fine = (
        job.tables.scan("subhourly_fractions").select(pl.median("duration_s") <= _FINE_S).collect().item()
    )

    def first(ask: Callable[[Ranking], Choice | None], default: str) -> Choice:
        return next((choice for ranking in rankings if (choice := ask(ranking))), Choice(default))

    def separation(ranking: Ranking) -> Choice | None:
        is_own = ranking.station is job.station

        def can_run(name: str) -> bool:
            if name == boosted_trees.name:
                return is_own or borrowing.borrow_trees(job, ranking.station)
            # A lender's winner among one-minute models says nothing of it on hourly means.
            return _is_hourly(name) or (name in subhourly and (is_own or is_fine))

        return ranking.separation(can_run)

    fine_default = "starke_2021" if job.station.climate else "starke_2018_brazil"
    choices = {
        "separation": first(separation, fine_default if is_fine else _HOURLY_DEFAULT.model),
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
    return choices


def separate(job: Job, hours: pl.DataFrame, choice: Choice) -> Separation:
    """The chosen model's diffuse fraction for these sunlit hours."""
    if _is_hourly(choice.model):
        kd = choice.apply(hours.drop("kd"))["kd"]
        if (choice.fit, choice.ranked_at) == ("local", job.station.id):
            stored = job.tables.scan("hourly_estimates").filter(model=choice.model, fit="local")
            kd = _for(hours, stored.select("start_utc", "kd"))["kd"].fill_null(kd)
        return Separation(kd, kd, pl.Series([False]))

    is_learned = choice.model == boosted_trees.name
    published = _for(hours, published_fractions(job).filter(model="engerer2" if is_learned else choice.model))
    fractions = _for(hours, learned.stored_fractions(job, str(choice.ranked_at))) if is_learned else published
    # Where GHI came by closure, or from a reading that lies mostly in another hour, these have no value.
    kd = fractions["kd"].fill_null(_HOURLY_DEFAULT.apply(hours.drop("kd"))["kd"])
    held_out = fractions["held_out_kd"].fill_null(kd) if is_learned else kd
    return Separation(kd, held_out, (published["duration_s"] <= _FINE_S).fill_null(False))


def fitted_state(job: Job, station: Station) -> list[str]:
    """Changes with a station's rankings and fits, not with what its best estimate adds to their tables."""
    tables = job.tables_of(station.id)
    studies = [tables.checksum("model_stats", "model_coefficients", part=part.name) for part in PARTS]
    return [*studies, tables.checksum("learned_models", part=WHOLE)]


def _ranking(job: Job, station: Station) -> Ranking:
    tables = job.tables_of(station.id)
    stats = pl.concat(tables.scan("model_stats", part.name) for part in PARTS)
    stats = stats.filter(pl.col("subset").is_in(["all", "own_rows"]))
    # A lender that this run left out may still hold local fits.
    stats = stats.filter(fit="published") if job.fit == "none" else stats
    return Ranking(station, stats.collect(), tables.read("model_coefficients"))


def _is_hourly(name: str) -> bool:
    return any(model.name == name for model in all_models("separation", "hourly"))


def _for(hours: pl.DataFrame, values: pl.LazyFrame) -> pl.DataFrame:
    return hours.lazy().select("start_utc").join(values, "start_utc", "left", maintain_order="left").collect()
