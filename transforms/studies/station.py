"""All the studies of a station: which there are, what each reads, and the tables that they make together."""

import contextlib
import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.config.errors import ConfigError, suggest
from heliobase.config.project import SETTINGS_FILE, Settings
from heliobase.models.model import Model
from heliobase.models.registry import all_entries, all_models
from heliobase.transforms.best.subhourly import left_out
from heliobase.transforms.studies import orientation, planes, profiles, separation, weather
from heliobase.transforms.studies.doubts import doubt_notices, without_doubts
from heliobase.transforms.studies.fits.fitting import CannotFit, LocalFit
from heliobase.transforms.studies.notices import notices
from heliobase.transforms.studies.running import Fits, run_study, stacked
from heliobase.transforms.studies.scores.ranking import RANKED_FITS
from heliobase.transforms.studies.scores.scoring import score
from heliobase.transforms.studies.study import Skip, Study

AGGREGATES = ("hourly", "hourly_planes", "daily", "monthly", "blamed_periods")
MEASURED = pl.lit("measured").alias("ghi_origin")
BY_YEAR = ("hourly_fractions", "hourly_plane_estimates")
"""The large tables. Their rows carry the local `year`, so that only years that changed are stored anew."""

_IS_MADE_FROM_ESTIMATES = (pl.col("lack") == "monthly_ghi") | (
    (pl.col("stage") == "orientation") & (pl.col("lack") != "whole_months")
)


class Aggregates:
    """What the studies read, each table once.

    `read` gives a table of `AGGREGATES` by its name, and `average` the `mean_days` of `hourly` and `daily`.
    """

    def __init__(
        self,
        station: Station,
        settings: Settings,
        read: Callable[[str], pl.DataFrame],
        average: Callable[[pl.DataFrame, pl.DataFrame], pl.DataFrame],
    ) -> None:
        self.station, self.settings, self._average = station, settings, average
        self.read = functools.cache(read)
        self._unreviewed: dict[StudyKind, Study] = {}
        self._studies: dict[StudyKind, Study] = {}

    def unreviewed(self, kind: "StudyKind") -> Study:
        """With all its observations, doubted or not. It reads no `blamed_periods`."""
        if kind not in self._unreviewed:
            self._unreviewed[kind] = replace(kind.make(self), compared=self.settings.models.compared)
        return self._unreviewed[kind]

    def study(self, kind: "StudyKind") -> Study:
        if kind not in self._studies:
            study = self.unreviewed(kind)
            sensors = ["ghi"] if study.family == "global" or study.route == "from_ghi" else COMPONENTS
            self._studies[kind] = without_doubts(study, self.read, sensors)
        return self._studies[kind]

    def mean_days(self) -> pl.DataFrame:
        return self._average(self.read("hourly"), self.read("daily"))

    def scored_hours(self) -> pl.Series:
        """The hours that every local fit of hourly separation learns from."""
        return self.study(HOURLY_SEPARATION).rows.filter("is_scored")["start_utc"]

    def orientations(self, route: str, within: pl.Expr | bool = True) -> tuple[pl.DataFrame, list[Skip]]:
        """The route's rows of `orientations`, and what is lacking for the others."""
        hours = planes.component_hours(self.read("hourly"), self.station, self.settings, route).filter(within)
        if hours.is_empty():
            return pl.DataFrame(), [Skip("orientation", planes.ROUTES[route])]
        dark = orientation.polar_night(self.station.latitude)
        grid = orientation.orientations(hours, self.station.albedo, self.settings.coverage.day, dark)
        lacking = [name for name in orientation.PERIODS if grid.is_empty() or name not in grid["period"]]
        detail = f"{orientation.FEWEST_DAYS} whole days in each month of a period ({', '.join(lacking)})"
        skips = [Skip("orientation", "whole_months", detail=detail)] if lacking else []
        return grid.with_columns(route=pl.lit(route), ghi_origin=MEASURED) if grid.height else grid, skips


@dataclass(frozen=True)
class StudyKind:
    name: str
    title: str
    reads: tuple[str, ...]
    table: str
    """The table that its estimates go to."""
    make: Callable[[Aggregates], Study]


def _planes(route: str, title: str) -> StudyKind:
    def study(a: Aggregates) -> Study:
        hourly = a.read("hourly") if a.station.planes else a.read("hourly").clear()
        hours = planes.component_hours(hourly, a.station, a.settings, route)
        return planes.plane_study(hours, a.read("hourly_planes"), a.station, a.settings, route)

    return StudyKind(f"planes_{route}", title, ("hourly", "hourly_planes"), "hourly_plane_estimates", study)


HOURLY_SEPARATION = StudyKind(
    "separation_hourly", "hourly separation", ("hourly",), "hourly_fractions",
    lambda a: separation.hourly_study(a.read("hourly"), a.station, a.settings),
)  # fmt: skip
DAILY_SEPARATION = StudyKind(
    "separation_daily", "daily diffuse", ("daily",), "daily_estimates",
    lambda a: separation.daily_study(a.read("daily"), a.station),
)  # fmt: skip
MONTHLY_SEPARATION = StudyKind(
    "separation_monthly", "monthly diffuse", ("monthly",), "monthly_estimates",
    lambda a: separation.monthly_study(a.read("monthly"), a.station),
)  # fmt: skip
PROFILES = StudyKind(
    "profiles", "hourly profiles", ("hourly", "daily", "monthly"), "profile_estimates",
    lambda a: profiles.profile_study(a.read("monthly"), a.mean_days(), a.station, a.settings),
)  # fmt: skip
DAILY_GLOBAL = StudyKind(
    "global_daily", "daily GHI from sunshine or temperature", ("daily",), "daily_estimates",
    lambda a: weather.daily_study(a.read("daily"), a.station),
)  # fmt: skip
MONTHLY_GLOBAL = StudyKind(
    "global_monthly", "monthly GHI from sunshine or temperature", ("monthly",), "monthly_estimates",
    lambda a: weather.monthly_study(a.read("monthly"), a.station),
)  # fmt: skip
PLANES_FROM_GHI = _planes("from_ghi", "tilted planes from GHI")
PLANES_FROM_COMPONENTS = _planes("from_components", "tilted planes from components")
STUDIES = (
    HOURLY_SEPARATION, DAILY_SEPARATION, MONTHLY_SEPARATION, PROFILES, DAILY_GLOBAL, MONTHLY_GLOBAL,
    PLANES_FROM_GHI, PLANES_FROM_COMPONENTS,
)  # fmt: skip


def check_model_settings(settings: Settings) -> None:
    ranked = [
        entry.name for entry in all_entries() if not (isinstance(entry, Model) and entry.family == "profile")
    ]
    check_model_names(settings.models.compared, ranked, f"{SETTINGS_FILE}: models.compared")
    name = settings.models.separation_for_planes
    choices = [model.name for model in all_models("separation", "hourly") if model.is_published]
    if name not in choices:
        raise ConfigError(
            f"{SETTINGS_FILE}: models.separation_for_planes: '{name}' is not an hourly separation model; "
            f"{suggest(name, choices)}"
        )


def check_model_names(given: Iterable[str], known: Sequence[str], where: str) -> None:
    """Each is a name of those `known`, alone or with its fit."""
    for text in given:
        name, colon, fit = text.partition(":")
        if name not in known:
            raise ConfigError(
                f"{where}: '{name}' is not a model that can be compared; {suggest(name, known)}"
            )
        if colon and fit not in RANKED_FITS:
            raise ConfigError(f"{where}: write '{name}', '{name}:published' or '{name}:local', not '{text}'")


def study_tables(
    aggregates: Aggregates, fits: Mapping[StudyKind, Fits], known: pl.LazyFrame
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """Every study's estimates and scores by table, and notices of what was skipped.

    With no `fits`, published coefficients only. `known` has the `model`, `fit`, `start_utc` and `kd` of the
    hourly separations that are already made. Of them, the published ones are not given back.
    """
    with ThreadPoolExecutor(2) as pool:  # hourly separation takes as long as all the others together
        each = list(pool.map(lambda kind: _tables(kind, aggregates, fits, known), STUDIES))
    frames = defaultdict(list)
    for tables in each:
        for name, frame in tables.items():
            frames[name].append(frame)
    skipped = {kind.title: tables["skipped_studies"] for kind, tables in zip(STUDIES, each, strict=True)}
    made = {name: stacked(parts) for name, parts in frames.items()}
    if made["monthly_estimates"].height:  # then the best estimate makes these from its own GHI
        skipped = {
            title: rows.filter(~_IS_MADE_FROM_ESTIMATES) if rows.height else rows
            for title, rows in skipped.items()
        }
    said = notices(skipped) + (left_out(aggregates.station) if each[0]["model_stats"].height else [])
    return made, said + doubt_notices({kind.title: aggregates.study(kind) for kind in STUDIES})


def period_tables(
    aggregates: Aggregates, stored: Callable[[str], pl.LazyFrame], start: date | None, end: date | None
) -> dict[str, pl.DataFrame]:
    """`model_stats` and `orientations` for the local days from `start` to `end`, from the stored estimates.

    Both days are included. A month counts only if it lies wholly within them.
    """
    day = pl.col("date")

    def within(last_day: pl.Expr) -> pl.Expr:
        return (day >= (start or date.min)) & (last_day <= (end or date.max))

    stats = []
    for kind in STUDIES:
        study = aggregates.study(kind)
        study = study.within(within(day.dt.month_end() if study.block == "month" else day))
        estimates = own_rows(study, stored(kind.table)).filter(pl.col("fit") != "borrowed")
        stats.append(score(study, study.restore(estimates)))
    grids = [aggregates.orientations(route, within(day))[0] for route in planes.ROUTES]
    return {"model_stats": stacked(stats), "orientations": stacked(grids)}


def hashes_by_year(rows: pl.DataFrame) -> dict[int, int]:
    """For a table of `BY_YEAR`, a hash of each year's rows."""
    if rows.is_empty():
        return {}
    hashes = rows.select("year", hash=rows.drop("year", "family", "scale").hash_rows())
    return dict(hashes.group_by("year").sum().sort("year").iter_rows())


def own_rows(study: Study, table: pl.LazyFrame) -> pl.LazyFrame:
    """The study's rows of a table that several studies share."""
    names, columns = (
        {"family": study.family, "scale": study.scale, "route": study.route},
        table.collect_schema(),
    )
    return table.filter(
        True, *(pl.col(key).eq_missing(name) for key, name in names.items() if key in columns)
    )


def _tables(
    kind: StudyKind, aggregates: Aggregates, fits: Mapping[StudyKind, Fits], known: pl.LazyFrame
) -> dict[str, pl.DataFrame]:
    study, tables = aggregates.study(kind), {}
    if kind is PROFILES:
        renormalise = aggregates.settings.models.renormalise_profiles
        kd_fits = _monthly_fits(aggregates, fits[MONTHLY_SEPARATION]) if fits else {}
        results = profiles.run_profiles(study, fits.get(kind), kd_fits, renormalise=renormalise)
    else:
        results = run_study(study, fits.get(kind), study.restore(known) if kind is HOURLY_SEPARATION else {})
    if study.route:
        tables["orientations"], skips = aggregates.orientations(study.route)
        results.skips += skips
    if kind.table in BY_YEAR:
        kept = pl.selectors.by_name(study.estimated, "is_extrapolated", require_all=False)
        is_new = {"local"} if kind is HOURLY_SEPARATION else {"local", "published"}
        estimates = {key: frame.select(kept) for key, frame in results.estimates.items() if key[1] in is_new}
        rows = study.stack(estimates, pl.col("date").dt.year().alias("year"))
    else:
        is_of_months = kind in (MONTHLY_SEPARATION, PROFILES)
        rows = study.stack(results.estimates, *[MEASURED] * is_of_months)
    tables |= {kind.table: study.named(rows), "skipped_studies": study.named(results.skipped())}
    return tables | {"model_stats": results.stats}


def _monthly_fits(aggregates: Aggregates, stored: Fits) -> dict[str, LocalFit]:
    study, fits = aggregates.study(MONTHLY_SEPARATION), {}
    for model in study.models:
        with contextlib.suppress(CannotFit):
            fits[model.name] = stored(study, model)
    return fits
