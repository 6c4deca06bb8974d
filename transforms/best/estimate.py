"""The best estimate put together: the chosen separation, the hourly series, and its planes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.models.subhourly_other import boosted_trees, boosted_trees_world
from heliobase.transforms.best.choice import FINE_S, HOURLY_DEFAULT, TREES, Choice, is_hourly
from heliobase.transforms.best.periods import (
    SUM_ORIGINS,
    every_hour,
    monthly_means_to_spread,
    stretches,
    sums_to_spread,
    with_nights,
)
from heliobase.transforms.best.planes import best_plane
from heliobase.transforms.best.series import SOURCES, Separation, best_series
from heliobase.transforms.best.sums import plane_with_measured_sums, with_measured_sums
from heliobase.transforms.best.totals import totals
from heliobase.transforms.learned import world
from heliobase.transforms.studies.running import stacked
from heliobase.transforms.studies.station import Aggregates

_UNUSED = ("station", "^.*_coverage$", "filled_from", "^wind_.*$", "is_suspect")

Stored = Callable[[str], pl.LazyFrame]
"""Gives the station's rows of a table as it is stored."""


@dataclass(frozen=True)
class BestHours:
    components: pl.DataFrame
    """Rows of `hourly_best`, and the correlations of each component's errors."""
    planes: dict[str, pl.DataFrame]
    """By plane, its rows of `hourly_best_planes`."""
    sun: pl.DataFrame
    """For the same hours, what `hourly_best` leaves out of the sun's geometry."""
    fractions: pl.DataFrame
    """`start_utc` of each sunlit hour, and its `kd` by the chosen model."""
    errors: list[pl.DataFrame]
    """How far off each kind of estimate was where the truth is known."""

    def tables(self, month_days: int) -> dict[str, pl.DataFrame]:
        """The hours, days and months as they are stored."""
        days, months = totals(self.components, *COMPONENTS, month_days=month_days)
        tables = {"hourly_best": self.components, "daily_best": days, "monthly_best": months}
        each = {
            name: (hours, *totals(hours, "poa", month_days=month_days)) for name, hours in self.planes.items()
        }
        return tables | {
            f"{table}_planes": stacked(own[n].with_columns(plane=pl.lit(name)) for name, own in each.items())
            for n, table in enumerate(tables)
        }


def best_hours(
    aggregates: Aggregates, stored: Stored, choices: Mapping[str, Choice], *, try_all: bool = False
) -> BestHours | None:
    """None if the station has no valid data. With `try_all`, methods that no hour needs are tried too."""
    station, daily = aggregates.station, aggregates.read("daily")
    hourly = stored("hourly").drop(_UNUSED).collect()
    of_months = monthly_means_to_spread(aggregates, choices)
    all_days = pl.concat([daily, *of_months.values()], how="diagonal")
    if not (spans := stretches(hourly, aggregates.read("hourly_planes"), all_days)):
        return None
    hours = pl.concat(every_hour(hourly, first, last, station) for first, last in spans)
    sunlit = hours.filter(pl.col("extraterrestrial_w_m2") > 0).rechunk()
    separation = _separation(sunlit, stored, choices["separation"], station)
    is_lacking = try_all or sunlit["ghi_w_m2"].has_nulls()
    sums = sums_to_spread(daily, choices) | of_months if is_lacking else {}
    days = {origin: sums[origin] for origin in SUM_ORIGINS if origin in sums}
    series, errors = best_series(sunlit, separation, days, choices["profile"].values, try_all=try_all)
    series = with_measured_sums(series, daily, aggregates.read("monthly"))
    planes = {}
    for name, plane in sorted(station.planes.items()):
        measured = aggregates.read("hourly_planes").filter(plane=name)
        on_plane, its_errors = best_plane(
            series, measured, plane, station.albedo, choices[f"transposition:{name}"]
        )
        its_days = aggregates.read("daily_planes").filter(plane=name)
        on_plane = plane_with_measured_sums(on_plane.with_columns(series["date"]), its_days)
        planes[name] = with_nights(hours, on_plane, "poa")
        errors.append(its_errors)
    fractions = sunlit.select("start_utc", kd=separation.kd)
    return BestHours(
        with_nights(hours, series, *COMPONENTS),
        planes,
        hours.select("solar_azimuth_deg", "extraterrestrial_normal_w_m2"),
        fractions,
        errors,
    )


def listing(choices: Mapping[str, Choice]) -> pl.DataFrame:
    """Rows of `best_models`."""
    rows = [(role, choice.model, choice.fit, choice.ranked_at) for role, choice in choices.items()]
    return pl.DataFrame(rows, dict.fromkeys(("role", "model", "fit", "ranked_at"), pl.String), orient="row")


def _separation(hours: pl.DataFrame, stored: Stored, choice: Choice, station: Station) -> Separation:
    """The chosen model's diffuse fraction for these sunlit hours."""

    def of_hours(rows: pl.DataFrame) -> pl.DataFrame:
        starts = hours.select("start_utc").set_sorted("start_utc")  # so the two are merged, not hashed
        return starts.join(rows.sort("start_utc"), "start_utc", "left", maintain_order="left")

    def fractions(*models: str, fit: str) -> list[pl.DataFrame]:
        rows = stored("hourly_fractions").filter(pl.col("model").is_in(models), fit=fit)
        found = rows.select("model", "start_utc", "duration_s", "kd").collect()
        return [of_hours(found.filter(model=model).drop("model")) for model in models]

    if is_hourly(choice.model):
        if choice.fit == "published" or choice.ranked_at == station.id:
            kd = fractions(choice.model, fit=choice.fit)[0]["kd"]
        else:
            kd = choice.apply(hours.drop("kd"))["kd"]
        return Separation(kd, kd, pl.Series([SOURCES.index("published")]))

    is_own = choice.model == boosted_trees.name
    model = boosted_trees_world.name if is_own else choice.model
    published, of_means = fractions(model, HOURLY_DEFAULT.model, fit="published")
    kd, held_out, length_s = published["kd"], published["kd"], published["duration_s"]
    if is_own:
        own = of_hours(stored("learned_fractions").filter(trained_at=choice.ranked_at).collect())
        kd = own["kd"].fill_null(kd)
        held_out = own["held_out_kd"].fill_null(kd)

    def source_at(duration_s: float) -> int:
        if choice.model in TREES:
            return SOURCES.index(world.ensemble_of(duration_s))
        return SOURCES.index("published_subhourly" if duration_s <= FINE_S else "published")

    sources = {each: source_at(each) for each in length_s.drop_nulls().unique()}
    source = length_s.replace_strict(sources, default=SOURCES.index("published"), return_dtype=pl.Int32)
    # Where GHI came by closure, or from a reading that lies mostly in another hour, these have no value.
    kd = kd.fill_null(of_means["kd"])
    return Separation(kd, held_out.fill_null(kd), source)
