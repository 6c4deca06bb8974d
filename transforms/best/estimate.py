"""The best estimate put together: the chosen separation, the hourly series, and its planes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.models.subhourly_other import boosted_trees, boosted_trees_world
from heliobase.transforms.best import bands
from heliobase.transforms.best.choice import FINE_S, HOURLY_DEFAULT, TREES, Choice, is_hourly
from heliobase.transforms.best.periods import (
    every_hour,
    monthly_means_to_spread,
    stretches,
    sums_to_spread,
    with_nights,
)
from heliobase.transforms.best.planes import best_plane
from heliobase.transforms.best.series import OBSERVED_ORIGINS, SOURCES, Separation, best_series
from heliobase.transforms.best.sums import plane_with_measured_sums, with_measured_sums
from heliobase.transforms.learned import world
from heliobase.transforms.studies.running import stacked
from heliobase.transforms.studies.station import Aggregates

SUM_ORIGINS = (
    "daily_total",
    "monthly_mean",
    "sunshine",
    "monthly_sunshine",
    "temperature",
    "monthly_temperature",
)
"""What an hour is spread from when no hour near it has GHI, in order of preference."""

Stored = Callable[[str], pl.LazyFrame]
"""Gives the station's rows of a table that the studies made."""


@dataclass(frozen=True)
class BestHours:
    components: pl.DataFrame
    """Rows of `hourly_best`, and the correlations of each component's errors."""
    planes: pl.DataFrame
    """Rows of `hourly_best_planes`."""
    sun: pl.DataFrame
    """For the same hours, what `hourly_best` leaves out of the sun's geometry."""
    fractions: pl.DataFrame
    """`start_utc` of each sunlit hour, and its `kd` by the chosen model."""
    errors: pl.DataFrame
    """How far off each kind of estimate was where the truth is known."""

    def to_sum(self) -> pl.DataFrame:
        """Every component and plane, one under another, as sql/steps/daily_best.sql takes them."""

        def series(hours: pl.DataFrame, name: str, plane: pl.Expr) -> pl.DataFrame:
            return hours.select(
                "start_local",
                quantity=pl.lit(name),
                plane=plane,
                w_m2=f"{name}_w_m2",
                is_estimated=~pl.col(f"{name}_origin").is_in(OBSERVED_ORIGINS),
            )

        def band(name: str) -> pl.DataFrame:
            origin = pl.col(f"{name}_origin")
            # How a day's measured sum is spread over its hours is unsure, but the sum is not.
            sure = pl.when(origin == "daily_total", name == "ghi").then(f"{name}_w_m2")
            return self.components.select(
                *(pl.col(f"{name}_{part}").alias(part) for part in bands.CORRELATIONS),
                p10=sure.when(origin != "night").then(f"{name}_p10"),
                p90=sure.when(origin != "night").then(f"{name}_p90"),
            )

        each = [series(self.components, name, pl.lit("")).hstack(band(name)) for name in COMPONENTS]
        planes = [series(self.planes, "poa", pl.col("plane"))] if self.planes.height else []
        return pl.concat(each + planes, how="diagonal")


def best_hours(
    aggregates: Aggregates, stored: Stored, choices: Mapping[str, Choice], *, try_all: bool = False
) -> BestHours | None:
    """None if the station has no valid data. With `try_all`, methods that no hour needs are tried too."""
    station, hourly, daily = aggregates.station, aggregates.read("hourly"), aggregates.read("daily")
    of_months = monthly_means_to_spread(aggregates, choices)
    all_days = pl.concat([daily, *of_months.values()], how="diagonal")
    if not (spans := stretches(hourly, aggregates.read("hourly_planes"), all_days)):
        return None
    hours = pl.concat(every_hour(hourly, first, last, station) for first, last in spans).rechunk()
    sunlit = hours.filter(pl.col("extraterrestrial_w_m2") > 0)
    separation = _separation(sunlit, stored, choices["separation"], station)
    sums, profile = sums_to_spread(daily, choices) | of_months, choices["profile"].values
    days = {origin: sums[origin] for origin in SUM_ORIGINS if origin in sums}
    series, errors = best_series(sunlit, separation, days, profile, try_all=try_all)
    series = with_measured_sums(series, daily, aggregates.read("monthly"))
    planes, all_errors = [], [errors]
    for name, plane in sorted(station.planes.items()):
        measured = aggregates.read("hourly_planes").filter(plane=name)
        on_plane, errors = best_plane(
            series, measured, plane, station.albedo, choices[f"transposition:{name}"]
        )
        its_days = aggregates.read("daily_planes").filter(plane=name)
        on_plane = plane_with_measured_sums(on_plane.with_columns(series["date"]), its_days)
        planes.append(with_nights(hours, on_plane, "poa").with_columns(plane=pl.lit(name)))
        all_errors.append(errors)
    fractions = sunlit.select("start_utc", kd=separation.kd)
    return BestHours(
        with_nights(hours, series, *COMPONENTS),
        stacked(planes),
        hours.select("solar_azimuth_deg", "extraterrestrial_normal_w_m2"),
        fractions,
        bands.gather(all_errors),
    )


def side_by_side(sums: pl.DataFrame, period: str) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Daily or monthly sums of `BestHours.to_sum` as stored: the components' table, and the planes'."""

    def of(quantity: str) -> pl.DataFrame:
        named = pl.exclude("quantity", "plane", period).name.prefix(f"{quantity}_")
        return sums.filter(quantity=quantity).select("plane", period, named)

    return pl.concat([of(name).drop("plane") for name in COMPONENTS], how="align"), of("poa")


def listing(choices: Mapping[str, Choice]) -> pl.DataFrame:
    """Rows of `best_models`."""
    rows = [(role, choice.model, choice.fit, choice.ranked_at) for role, choice in choices.items()]
    return pl.DataFrame(rows, dict.fromkeys(("role", "model", "fit", "ranked_at"), pl.String), orient="row")


def _separation(hours: pl.DataFrame, stored: Stored, choice: Choice, station: Station) -> Separation:
    """The chosen model's diffuse fraction for these sunlit hours."""

    def of_hours(table: str, **which: str | None) -> pl.DataFrame:
        rows = stored(table).filter(**which).select(pl.selectors.matches("^start_utc|duration_s|kd$"))
        return (
            hours.lazy().select("start_utc").join(rows, "start_utc", "left", maintain_order="left").collect()
        )

    if is_hourly(choice.model):
        if choice.fit == "published" or choice.ranked_at == station.id:
            kd = of_hours("hourly_fractions", model=choice.model, fit=choice.fit)["kd"]
        else:
            kd = choice.apply(hours.drop("kd"))["kd"]
        return Separation(kd, kd, pl.Series([SOURCES.index("published")]))

    is_own = choice.model == boosted_trees.name
    published = of_hours("hourly_fractions", model=boosted_trees_world.name if is_own else choice.model)
    kd, held_out, length_s = published["kd"], published["kd"], published["duration_s"]
    if is_own:
        own = of_hours("learned_fractions", trained_at=choice.ranked_at)
        kd = own["kd"].fill_null(kd)
        held_out = own["held_out_kd"].fill_null(kd)

    def source_at(duration_s: float) -> int:
        if choice.model in TREES:
            return SOURCES.index(world.ensemble_of(duration_s))
        return SOURCES.index("published_subhourly" if duration_s <= FINE_S else "published")

    sources = {each: source_at(each) for each in length_s.drop_nulls().unique()}
    source = length_s.replace_strict(sources, default=SOURCES.index("published"), return_dtype=pl.Int32)
    # Where GHI came by closure, or from a reading that lies mostly in another hour, these have no value.
    if (kd.is_null() & hours["ghi_w_m2"].is_not_null()).any():
        kd = kd.fill_null(of_hours("hourly_fractions", model=HOURLY_DEFAULT.model, fit="published")["kd"])
    return Separation(kd, held_out.fill_null(kd), source)
